"""A run's tables in, HTML and Excel out."""
