"""The hindcast page, with its own controls, plots and state."""
