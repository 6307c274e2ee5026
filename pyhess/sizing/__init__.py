"""`pyhess size`: one file for each kind of search, and `main` around them."""
