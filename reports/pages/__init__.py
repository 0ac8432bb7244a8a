"""Each kind of run has a module here, whose `build(summary, tables)` returns the run's document."""
