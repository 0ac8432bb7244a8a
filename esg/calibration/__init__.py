"""Fitting a model to quotes, and judging the fit."""
