"""What a file means beyond its cells: its preamble, its producer's habits, and vectors."""
