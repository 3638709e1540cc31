"""Calibrations of the front, which are format 2."""
