"""Many valuations on the same draws: variants of a case, and their differences."""
