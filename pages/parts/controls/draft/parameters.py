"""The draft's parameters: the user's own, and the three that give a plate's rigidity."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rnn_core import InputError
from rnn_core.errors import shown
from rnn_core.formula.names import key

_SUFFIX = "_plate"


@dataclass(frozen=True)
class PlateBox:
    """first: the value for 10 mm of steel. asked: what a message calls it, and its unit."""

    label: str
    first: str
    asked: tuple[str, str]


OF_PLATE = {
    "E": PlateBox("E (Pa)", "210e9", ("E", "Pa")),
    "nu": PlateBox("ν", "0.3", ("ν", "")),
    "h": PlateBox("Thickness (m)", "0.01", ("The thickness", "m")),
}


@dataclass(eq=False)
class Parameter:
    """of_plate: it is one of OF_PLATE, and is declared only while a plate is given by its material and thickness."""

    name: str
    text: str
    of_plate: bool = False

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\\?\w+", self.name):  # it becomes a label, which Streamlit reads as Markdown
            raise InputError(f"A parameter's name must be one word, such as k or T_in, not {shown(self.name)}.")


def with_plate(parameters: Sequence[Parameter]) -> list[Parameter]:
    """With those of the plate that are still missing."""
    known = [parameter.name for parameter in parameters if parameter.of_plate]
    return [*parameters, *(Parameter(name, box.first, True) for name, box in OF_PLATE.items() if name not in known)]


def by_name(parameters: Sequence[Parameter]) -> dict[str, Parameter]:
    """The user's names come first. Beside an h of theirs, the plate's thickness is h_plate."""
    taken = {key(parameter.name) for parameter in parameters if not parameter.of_plate}
    named = {}
    for parameter in parameters:
        name = parameter.name
        while parameter.of_plate and name in taken:
            name += _SUFFIX
        named[name] = parameter
    return named


def plate_names(declared: Mapping[str, Parameter]) -> dict[str, str]:
    """The name in formulas of each of OF_PLATE."""
    return {parameter.name: name for name, parameter in declared.items() if parameter.of_plate}


def rigidity_formula(names: Mapping[str, str]) -> str:
    return f"{names['E']}*{names['h']}^3/(12*(1-{names['nu']}^2))"


def claim_for_plate(parameters: Sequence[Parameter], rigidity: str, poisson_ratio: str) -> bool:
    """If the two coefficients are spelt as the plate's boxes spell them, give the boxes their parameters."""
    names = {}
    for usual in OF_PLATE:
        if found := re.search(rf"\b{usual}(?:{_SUFFIX})*\b", rigidity):
            names[usual] = found[0]
    own = {parameter.name: parameter for parameter in parameters}
    if len(names) < len(OF_PLATE) or not own.keys() >= set(names.values()):
        return False
    if (rigidity.replace(" ", ""), poisson_ratio) != (rigidity_formula(names), names["nu"]):
        return False
    if any(name != usual and usual not in map(key, own) for usual, name in names.items()):
        return False  # the user's own h_plate, which `by_name` would rename
    for usual, name in names.items():
        own[name].name = usual
        own[name].of_plate = True
    return True
