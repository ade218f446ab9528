"""The questions that Sunvane answers. Each study has a function, a command and tables."""
