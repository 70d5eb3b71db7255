"""The upload page, with its own controls, plots and state."""
