"""Calibrate, generate and validate economic scenarios."""
