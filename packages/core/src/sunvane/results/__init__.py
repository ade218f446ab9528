"""An answer: how it is put together, saved and loaded."""
