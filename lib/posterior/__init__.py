"""The posterior above one threshold, as weighted points from quadrature or sampling."""
