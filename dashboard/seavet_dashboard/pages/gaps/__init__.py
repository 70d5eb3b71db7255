"""The gaps page, with its own controls, plots and state."""
