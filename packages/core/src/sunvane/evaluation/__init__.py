"""A frame of designs in, totals out."""
