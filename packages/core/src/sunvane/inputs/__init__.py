"""Weather, load and profiles: from what a file recorded to whole years on one clock."""
