"""Series that a script holds in memory. Each is written as a table, and then read and checked like any file."""
