"""The project file: reading, checking, changing and saving it."""
