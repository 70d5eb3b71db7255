"""What every other folder builds on: observations, quantities, parameters, notes and errors."""
