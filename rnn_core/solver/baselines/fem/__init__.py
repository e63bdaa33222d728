"""The finite element baseline, on scikit-fem.

One solve goes through `grading` (how fine the mesh should be where), `meshing` (the triangles), `elements` (the shape
functions and their numbering) and `assembly` (the linear system), and ends as the piecewise polynomial of `fit`.
Only `elements` and `assembly` import scikit-fem, and `space` imports them when it first solves.
"""

from rnn_core.solver.baselines.fem.fit import ElementFit  # so that `load` knows this kind before any solve

__all__ = ["ElementFit"]
