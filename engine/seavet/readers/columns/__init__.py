"""What a table's columns are: header, names, roles, times and units."""
