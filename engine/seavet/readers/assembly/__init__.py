"""From the tables of several files to one set of observations."""
