"""Opening the pickles that a release wrote. They name classes by the modules that held them then."""

import importlib
import sys

_MOVED = {
    "rnn_core.problem.errors": "rnn_core.errors",
    "rnn_core.problem.domains": "rnn_core.geometry.shapes",
    "rnn_core.problem.domains.combined": "rnn_core.geometry.shapes.combined",
    "rnn_core.problem.domains.disk": "rnn_core.geometry.shapes.disk",
    "rnn_core.problem.domains.polygon": "rnn_core.geometry.shapes.polygon",
    "rnn_core.problem.domains.rectangle": "rnn_core.geometry.shapes.rectangle",
    "rnn_core.problem.formula": "rnn_core.formula",
    "rnn_core.problem.formula.formula": "rnn_core.formula.formula",
    "rnn_core.problem.geometry": "rnn_core.geometry.edges",
    "rnn_core.solver.patches.basis": "rnn_core.solver.patches.local.basis",
    "rnn_core.solver.patches.cells": "rnn_core.solver.patches.mesh.cells",
    "rnn_core.solver.patches.curves": "rnn_core.solver.patches.mesh.curves",
    "rnn_core.solver.patches.cutting": "rnn_core.solver.patches.mesh.cutting",
    "rnn_core.solver.patches.families": "rnn_core.solver.patches.local.families",
}


def register_released_names() -> None:
    """Let `pickle` find each module that has moved under the name that it had."""
    for released, present in _MOVED.items():
        sys.modules[released] = importlib.import_module(present)
