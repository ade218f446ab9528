"""What a user does before a study: read, check, fetch and fit data, and look up products."""
