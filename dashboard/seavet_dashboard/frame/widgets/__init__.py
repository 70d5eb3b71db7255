"""Controls and boxes that know nothing of a review."""
