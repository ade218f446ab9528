"""The `sunvane` command: parses, calls core, prints. Heavy modules load only when a command runs."""
