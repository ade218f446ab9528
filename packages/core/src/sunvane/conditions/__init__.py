"""The year that designs meet: load, grid and outputs on one clock, recorded or drawn."""
