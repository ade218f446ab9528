"""Many sites, and work in many processes."""
