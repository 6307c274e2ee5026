"""Run a scenario: set its plant up, step it with a controller, and measure the outcome."""
