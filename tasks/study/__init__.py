"""A study folder, read and validated."""
