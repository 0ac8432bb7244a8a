"""The runs that report Solvency II capital."""
