"""A book as it will stand a year on, once the projection has run that year on one path."""
