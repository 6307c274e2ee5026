"""The controllers of the ship's dynamic plant."""
