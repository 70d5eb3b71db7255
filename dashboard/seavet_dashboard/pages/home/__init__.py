"""The home page, with its own controls, plots and state."""
