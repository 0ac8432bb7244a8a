"""Market quotes in, scenario table out."""
