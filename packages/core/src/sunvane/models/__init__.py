"""What plugins implement: components, dispatch rules and providers of weather and load."""
