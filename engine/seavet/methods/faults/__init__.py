"""What really breaks in an instrument, found from a series' own habits and its companions."""
