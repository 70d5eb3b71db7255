"""The history page, with its own controls, plots and state."""
