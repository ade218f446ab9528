"""What studies return, and how it is saved."""
