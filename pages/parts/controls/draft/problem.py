"""The whole draft, and its record."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from pages.parts.controls.draft import texts
from pages.parts.controls.draft.boundary import Boundary, Rule
from pages.parts.controls.draft.physics import PHYSICS, Physics
from pages.parts.controls.draft.shapes import Outline, Part, Piecewise
from rnn_core import InputError
from rnn_core.errors import shown
from rnn_core.problem.examples import EXAMPLES
from rnn_core.problem.keyed import REST
from rnn_core.problem.records import read_call, read_entries, read_parameters, split

STEEL = {"E": "210e9", "nu": "0.3", "h": "0.01"}  # Young's modulus, Poisson's ratio and the thickness
RIGIDITY = "E*h^3/(12*(1-nu^2))"

_NO_CONVECTION = "0, 0"


@dataclass(eq=False)
class Parameter:
    """of_plate: it is declared only while a plate is given by its material and thickness."""

    name: str
    text: str
    of_plate: bool = False

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\\?\w+", self.name):  # it becomes a label, which Streamlit reads as Markdown
            raise InputError(f"A parameter's name must be one word, such as k or T_in, not {shown(self.name)}.")


@dataclass(eq=False)
class PointLoad:
    place: str
    size: str


@dataclass
class Data:
    """What drives a problem."""

    source: Piecewise
    boundary: Boundary
    point_loads: list[PointLoad] = field(default_factory=list)


@dataclass
class Coefficients:
    diffusion: Piecewise = field(default_factory=lambda: Piecewise("1"))
    convection: str = _NO_CONVECTION
    reaction: Piecewise = field(default_factory=lambda: Piecewise("0"))
    by_thickness: bool = True
    rigidity: Piecewise = field(default_factory=lambda: Piecewise("1"))
    poisson_ratio: Piecewise = field(default_factory=lambda: Piecewise("0.3"))
    foundation: Piecewise = field(default_factory=lambda: Piecewise("0"))


def _first_data() -> dict[str, Data]:
    warm = Rule("left", "Temperature", "rectangle", {"Temperature/value": "20"})
    cold = Rule("right", "Temperature", "rectangle")
    return {
        "second order": Data(Piecewise("1"), Boundary([Rule(REST, "Dirichlet")])),
        "fourth order": Data(Piecewise("1"), Boundary([Rule(REST, "Clamped")])),
        "heat": Data(Piecewise("0"), Boundary([warm, cold, Rule(REST, "Insulated")])),
        "plate": Data(Piecewise("1000"), Boundary([Rule(REST, "Simply supported")])),
    }


def _first_examples() -> dict[str, str]:
    return {entry.equation: name for name, entry in reversed(EXAMPLES.items())}


def _first_powers() -> dict[str, int]:
    return {name: entry.k for name, entry in EXAMPLES.items() if entry.k is not None}


@dataclass
class Draft:
    """given: "example", "solution" or "data". equation: a key of PHYSICS."""

    given: str = "example"
    equation: str = "poisson"
    examples: dict[str, str] = field(default_factory=_first_examples)  # the chosen one of each equation
    powers: dict[str, int] = field(default_factory=_first_powers)  # k, of the examples that have one
    solution: str = "sin(2πx) exp(y)"
    coefficients: Coefficients = field(default_factory=Coefficients)
    outline: Outline = field(default_factory=Outline)
    all_data: dict[str, Data] = field(default_factory=_first_data)
    parameters: list[Parameter] = field(default_factory=list)

    @property
    def physics(self) -> Physics:
        physics = PHYSICS[self.equation]
        return PHYSICS[physics.paper_equation] if self.given == "example" else physics

    @property
    def data(self) -> Data:
        return self.all_data[self.physics.data]

    @property
    def by_thickness(self) -> bool:
        return self.equation == "plate" and self.coefficients.by_thickness

    def declared(self) -> dict[str, Parameter]:
        """The parameters in use, by name. A plate that is given by its thickness brings its own."""
        if self.by_thickness:
            known = [parameter.name for parameter in self.parameters]
            self.parameters += [Parameter(name, STEEL[name], of_plate=True) for name in STEEL if name not in known]
        return {entry.name: entry for entry in self.parameters if self.by_thickness or not entry.of_plate}

    def declare(self, name: str, text: str) -> None:
        others = [parameter for parameter in self.parameters if parameter.name != name]
        self.parameters = [*others, Parameter(name, text)]

    def add_part(self, part: Part) -> None:
        """A hole's rim starts with a condition of its own, whichever equation is chosen later."""
        self.outline.parts.append(part)
        self._add_rims([part])

    def record(self) -> dict[str, str]:
        """Raises InputError for a box whose text cannot stand in its place. The record itself may still be invalid."""
        if self.given == "example":
            name = self.examples[self.physics.paper_equation]
            return {"example": name} | ({"k": str(self.powers[name])} if name in self.powers else {})
        record = {"equation": self._equation_text(), "domain": self.outline.text()}
        if self.given == "solution":
            record["solution"] = texts.balanced(self.solution, "The exact solution")
        else:
            record["source"] = self.data.source.text("The source")
            record["boundary"] = self.data.boundary.text(self.outline, self.physics.forms)
            record["point_loads"] = self._loads_text()
        record["parameters"] = self.parameters_text()
        return {key: text for key, text in record.items() if text}

    def parameters_text(self) -> str:
        entries = []
        for name, parameter in self.declared().items():
            entries.append(f"{name}={texts.single(parameter.text, f'The parameter {name}')}")
        return "; ".join(entries)

    def load(self, record: Mapping[str, str]) -> None:
        """Take a record's problem. InputError means that it does not fit the controls, and leaves them half set."""
        if "example" in record:
            self._load_example(record)
            return
        self.parameters = [
            Parameter(name, text) for name, text in read_parameters(record.get("parameters", "")).items()
        ]
        self._load_equation(record.get("equation", ""))
        self.outline = Outline.read(record["domain"]) if "domain" in record else Outline()
        self.all_data = _first_data()
        self._add_rims(self.outline.parts)
        if "solution" in record:
            self.given = "solution"
            self.solution = record["solution"]
            return
        self.given = "data"
        self.data.source = Piecewise.read(record.get("source", "0"))
        self.data.boundary = Boundary.read(record.get("boundary", ""), self.physics.forms, self.outline)
        if "point_loads" in record:
            entries = read_entries(record["point_loads"])
            self.data.point_loads = [PointLoad(texts.unwrapped(place), size) for place, size in entries]

    def _add_rims(self, parts: list[Part]) -> None:
        rims = {physics.data: physics.rim for physics in PHYSICS.values()}
        for part in parts:
            if part.operator == "-":
                for name, data in self.all_data.items():
                    data.boundary.add(Rule(part, rims[name]))

    def _equation_text(self) -> str:
        own = self.coefficients
        if self.equation == "heat":
            return f"elliptic(diffusion={own.diffusion.argument('The conductivity')})"
        if self.equation == "general":
            convection = texts.balanced(own.convection, "The convection")
            if not convection.startswith("{") or len(split(convection, ",")) > 1:  # unless it is pairs by region
                convection = f"({texts.pair(convection, 'The convection')})"
            diffusion = own.diffusion.argument("The diffusion")
            reaction = own.reaction.argument("The reaction")
            return f"elliptic(diffusion={diffusion}, convection={convection}, reaction={reaction})"
        if self.equation == "plate":
            rigidity = RIGIDITY if own.by_thickness else own.rigidity.argument("The rigidity")
            ratio = "nu" if own.by_thickness else own.poisson_ratio.argument("Poisson's ratio")
            foundation = own.foundation.argument("The foundation")
            return f"plate(rigidity={rigidity}, poisson_ratio={ratio}, foundation={foundation})"
        return self.equation

    def _loads_text(self) -> str:
        entries = []
        for number, load in enumerate(self.data.point_loads, start=1):
            place = texts.pair(load.place, f"The place of point load {number}")
            entries.append(f"({place}): {texts.single(load.size, f'The size of point load {number}')}")
        return "; ".join(entries)

    def _load_example(self, record: Mapping[str, str]) -> None:
        name = record["example"]
        self.given = "example"
        self.equation = EXAMPLES[name].equation
        self.examples[self.equation] = name
        if "k" in record:
            self.powers[name] = int(record["k"])

    def _load_equation(self, text: str) -> None:
        name, arguments = read_call(text, "equation")
        if name in ("poisson", "biharmonic") and not arguments:
            self.equation = name
            return
        allowed = {
            "elliptic": ("diffusion", "convection", "reaction"),
            "plate": ("rigidity", "poisson_ratio", "foundation"),
        }
        if name not in allowed:
            raise InputError(f"Unknown equation {shown(text)}.")
        own = self.coefficients = Coefficients()
        given = {}
        for argument in arguments:
            match = re.fullmatch(r"(\w+)\s*=\s*(.*)", argument, re.DOTALL)
            if not match or match[1] not in allowed[name]:
                raise InputError(f"The equation cannot take {shown(argument)}.")
            given[match[1]] = match[2].replace(" ", "")
            if match[1] == "convection":
                own.convection = match[2] if match[2].startswith("{") else texts.unwrapped(match[2])
            else:
                setattr(own, match[1], Piecewise.read(match[2]))

        if name == "elliptic":
            self.equation = "heat" if given.keys() <= {"diffusion"} else "general"
            return
        self.equation = "plate"
        spelled = given.get("rigidity") == RIGIDITY and given.get("poisson_ratio") == "nu"
        own.by_thickness = spelled and STEEL.keys() <= {parameter.name for parameter in self.parameters}
        if own.by_thickness:
            own.rigidity = Coefficients().rigidity
            own.poisson_ratio = Coefficients().poisson_ratio
            for parameter in self.parameters:
                parameter.of_plate = parameter.name in STEEL
