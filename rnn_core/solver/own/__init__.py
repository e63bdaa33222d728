"""The methods that users bring: their features, their whole solvers, and the files that define them."""
