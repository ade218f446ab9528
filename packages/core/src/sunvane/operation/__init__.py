"""How a batch of designs runs, for a year or a life."""
