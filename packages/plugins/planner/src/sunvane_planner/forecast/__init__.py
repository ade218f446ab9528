"""The controller without foresight. Nothing here reads a later step's load or output, but to make a stated forecast."""
