"""Equations in an unknown u, as they are printed. `notation` reads them, and `expanding` carries out their operators.

What results is a `Form`: a function of the coordinates, of u and of its derivatives.
"""
