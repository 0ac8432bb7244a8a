"""Writes the pages under docs/reference from the code. Run it with `make reference`; it is not shipped."""
