"""A module for each kind of run, whose `build(summary, tables)` returns its document."""
