"""Linear problems in the plane over time, from one factored steady problem. docs/time.md explains the method.

`timeline` writes the data as a few steady problems with weights that vary in time, and `instants` puts those on one
layout. `krylov` finds a few functions that span the solution, and `motion` solves for their amplitudes in closed form.
`rounds` does that on one set of patches, `search` refines them, and `fit` and `space` give the result to the library.
"""
