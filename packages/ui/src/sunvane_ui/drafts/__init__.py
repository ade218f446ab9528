"""A project while it is edited: its text, its forms and its sliders. Nothing here draws."""
