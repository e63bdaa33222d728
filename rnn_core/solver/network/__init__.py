"""The paper's three methods: one random network for the whole domain, fitted by linear least squares.

Read `three_methods.py` first: it holds their mathematics. A solve then runs through these files in turn.

solving         the steps below, in order, for several runs and problems that share work
trial, known    the form of û, and its terms that are known in closed form
lifting         RNN-BP's bubble and lifting, on a rectangle and on a disk
blocks          the collocation points, and the operator at each
rows            the same for problems on an interval, over time, typed, nonlinear or periodic
assembly        the matrix: those operators applied to the neurons of `features.py`
least_squares   the coefficients
gauss_newton    those steps repeated, for a nonlinear problem
fit             û, evaluated anywhere

`estimate`, `held_out` and `referee` estimate its error, and `sizes` prices it. `space` offers all this as a `Space`.
"""
