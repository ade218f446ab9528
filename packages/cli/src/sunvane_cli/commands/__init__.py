"""One function for each command. Its docstring is its help, and ends with an example."""
