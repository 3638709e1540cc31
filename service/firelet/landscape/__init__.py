"""The ground round a fire: its fuel and slope from rasters, the values at risk, and the chance of reaching them."""
