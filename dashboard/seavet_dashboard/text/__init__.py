"""How text is written: escaped HTML, numbers, times and return values."""
