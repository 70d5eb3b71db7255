"""The network page, with its own controls, plots and state."""
