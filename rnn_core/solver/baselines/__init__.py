"""The classical rivals of randomized networks: finite elements, Chebyshev collocation, and a trained network."""
