"""The series page, with its own controls, plots and state."""
