"""The singular functions of corners, point loads and holes, for both families of solvers.

`wirtinger` and `michell` hold the algebra, and `exponents` the powers r^μ that a corner allows. One network subtracts
the functions whose sizes the data gives (`forced`, `loads`) and may fit the others (`modes`). Patches fit them all.
"""
