"""What happens in one step, as plain functions of numbers. They run compiled or as they are."""
