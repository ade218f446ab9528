"""What can be proven about a box of designs without simulating each. docs/bounds.md has the arguments."""
