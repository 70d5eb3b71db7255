"""The likelihood-weighted method (Wada, Waseda and Jonathan 2016), and its comparators."""
