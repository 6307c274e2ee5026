"""Users' records: from a text file or a pandas Series to evenly spaced SI values."""
