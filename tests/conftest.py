import sys

import pytest

MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit's AppTest leaves app.py as `__main__`, which a worker that a later test spawns would run."""
    sys.modules["__main__"] = MAIN
