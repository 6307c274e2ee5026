"""The one search that sizing, tuning and training share: an optimiser on a quick model, which truer ones correct."""
