"""Nine families of distributions in Arena's notation: reading, writing and fitting them."""
