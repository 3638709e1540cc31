"""Agency files in and out, and calibration to fire histories."""
