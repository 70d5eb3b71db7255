"""The compare page, with its own controls, plots and state."""
