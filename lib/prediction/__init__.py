"""The N-year maximum and return levels, for one threshold or an average of several."""
