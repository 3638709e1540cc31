"""Calibrations of format 3: the coefficients of the model of spread, with the level of one region."""
