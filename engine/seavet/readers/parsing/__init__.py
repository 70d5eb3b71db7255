"""From bytes and cells to text, numbers and instants."""
