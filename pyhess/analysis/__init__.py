"""Pure functions from arrays to figures of merit."""
