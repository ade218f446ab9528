"""What a design costs over the project's life. Every function takes arrays with a value per design."""
