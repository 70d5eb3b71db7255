"""How things are shown everywhere: escaped HTML, numbers, times, options and colours."""
