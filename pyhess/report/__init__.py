"""Show a result, in the terminal and as a page. Nothing here computes a metric."""
