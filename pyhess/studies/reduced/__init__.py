"""A reduced model of the grid-tied plant, for searches. It gives estimates, which only a run of the FMU can confirm."""
