"""The likelihood-weighted method [Wada2016], and its comparators."""
