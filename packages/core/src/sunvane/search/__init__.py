"""What a search method is given, what is kept of its work, and the bounds that prove it."""
