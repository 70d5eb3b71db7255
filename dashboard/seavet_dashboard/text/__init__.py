"""How things are shown everywhere: escaped HTML, numbers, times, options and colours."""

LONGEST_NAME = 80  # of a reviewer
