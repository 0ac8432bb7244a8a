"""Policies in, decrements and promised flows out."""
