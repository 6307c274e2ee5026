"""Models that a scenario brings: Modelica classes of the user's, and FMUs of other tools."""
