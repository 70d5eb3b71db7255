"""The directions page, with its own controls, plots and state."""
