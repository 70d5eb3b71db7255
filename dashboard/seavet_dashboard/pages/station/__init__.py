"""The station page: every variable on one time axis, under a strip of the whole record."""
