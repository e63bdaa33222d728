"""Equations in an unknown u, as they are printed.

A `Relation` holds the text. `notation` and `parsing` read it, and `expanding` carries out its operators. What results
is a `Form`: a function of the coordinates, of u and of its derivatives.
"""
