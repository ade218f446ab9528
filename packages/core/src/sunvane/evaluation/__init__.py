"""From a system to its totals: inputs on one clock, dispatch, then economics."""
