"""Questions that take many runs: which controller, and which size."""
