"""A scenario table and a book in, a valuation out."""
