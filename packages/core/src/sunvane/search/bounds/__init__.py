"""What can be proven about a box of designs without simulating each. docs/search.md has the arguments."""
