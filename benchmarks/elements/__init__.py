"""Finite elements by NGSolve: the references that judge the estimate, and the adaptive solver that we race."""

import sys
from importlib.util import find_spec

if find_spec("ngsolve") is None:
    sys.exit("This benchmark needs NGSolve. Install it with: pip install -e '.[bench]'")
