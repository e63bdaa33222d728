"""A tree as LaTeX or as Python, and a differential operator applied to it, as a tidy tree to print."""
