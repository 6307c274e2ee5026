"""Scenarios: their keys, and reading and writing them as TOML."""
