"""From Modelica sources to a running FMU. The rest of pyhess never learns which compiler made it."""
