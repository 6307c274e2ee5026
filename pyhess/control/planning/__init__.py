"""The linear programme behind `optimal`."""
