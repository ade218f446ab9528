"""All that core knows of planners."""
