"""Seriatim policies, grouped into model points."""
