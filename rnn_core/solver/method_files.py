"""Loading a user's methods from a Python file, as `--methods file.py` does. This runs the file."""

import hashlib
import sys
import traceback
from pathlib import Path
from types import ModuleType

import cloudpickle

from rnn_core.errors import InputError
from rnn_core.solver.methods import Method, register


def load_methods(path: str | Path) -> list[Method]:
    """Run the file, and register each `Method` that it keeps in a variable, alone or in a list, tuple or dict.

    The path must come from whoever started the program, never from a browser, a link or a study file.
    """
    module = _run(Path(path))
    methods: list[Method] = []
    for value in vars(module).values():
        if isinstance(value, dict):
            value = list(value.values())
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, Method) and item not in methods:
                methods.append(item)
    if not methods:
        raise InputError(f'{path} defines no method. Add a line such as: mine = Method("Mine", features=…).')

    names = [method.lower() for method in methods]
    for method in methods:
        if names.count(method.lower()) > 1:
            raise InputError(f"{path} defines two methods named {method.name}. Rename one.")
    for method in methods:
        register(method)
    return methods


def _run(path: Path) -> ModuleType:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"The methods file {path} cannot be read: {error.strerror}.") from None
    file = path.resolve()
    module = ModuleType(f"_methods_{hashlib.sha256(bytes(file)).hexdigest()[:12]}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    if str(file.parent) not in sys.path:  # so that it can import its neighbours, as a script can
        sys.path.append(str(file.parent))
    try:
        exec(compile(source, str(file), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        where = f" in line {lines[-1]}" if lines else ""
        raise InputError(f"The methods file {path} fails{where}: {type(error).__name__}: {error}") from error
    cloudpickle.register_pickle_by_value(module)  # a worker cannot import it
    return module
