"""A project's money: its books, its owner and its baseline."""
