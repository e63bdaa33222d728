"""The whole draft: written as a record for the solver or for a link, and loaded from either."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from pages.parts.controls.draft.boundary import OF_EVERY_EQUATION, Boundary, Form, Rule
from pages.parts.controls.draft.coefficients import Coefficients
from pages.parts.controls.draft.loads import Loads
from pages.parts.controls.draft.parameters import OF_PLATE, Parameter, by_name, with_plate
from pages.parts.controls.draft.physics import PHYSICS, TYPED, Physics
from pages.parts.controls.draft.shapes import Outline, Part, Piecewise, Shape
from pages.parts.controls.draft.timing import Timing, time_order
from pages.parts.controls.draft.writers import LinkWriter, SolverWriter, Writer, box_text
from rnn_core import InputError
from rnn_core.problem.examples import EXAMPLES
from rnn_core.problem.keyed import REST
from rnn_core.problem.records import read_parameters
from rnn_core.problem.spelling.statement import read_terms
from rnn_core.problem.spelling.verbatim import Verbatim, unquoted
from rnn_core.problem.units.conversion import Units


@dataclass
class Data:
    """What drives a problem. derived: the kinds of condition under a typed solution."""

    source: Piecewise
    boundary: Boundary
    loads: Loads = field(default_factory=Loads)
    derived: Boundary = field(default_factory=lambda: Boundary([]))
    timing: Timing = field(default_factory=Timing)


def _first_data() -> dict[str, Data]:
    warm = Rule("left", "Temperature", "rectangle", {"Temperature/value": "20"})
    cold = Rule("right", "Temperature", "rectangle")
    return {
        "second order": Data(Piecewise("1"), Boundary([Rule(REST, "Dirichlet")])),
        "fourth order": Data(Piecewise("1"), Boundary([Rule(REST, "Clamped")]), timing=Timing(until="0.5", order=2)),
        "heat": Data(Piecewise("0"), Boundary([warm, cold, Rule(REST, "Insulated")]), timing=Timing(until="6e5")),
        "plate": Data(
            Piecewise("1000"), Boundary([Rule(REST, "Simply supported")]), timing=Timing(until="0.05", order=2)
        ),
        TYPED: Data(Piecewise("0"), Boundary([Rule(REST, "Dirichlet")]), timing=Timing("sin(pi x)")),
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
    over_time: bool = False
    axisymmetric: bool = False
    fitted_to: tuple[str, str] | None = None  # the domain's ranges of x and y, when its layers last followed them

    @property
    def physics(self) -> Physics:
        physics = PHYSICS[self.equation]
        if self.given == "example":
            return PHYSICS[physics.paper_equation]
        if self.axisymmetric and physics.load_unit == "W/m" and not self.outline.is_interval:
            return replace(physics, point_load="Power of the ring (W)", load_unit="W")
        return physics

    @property
    def data(self) -> Data:
        return self.all_data[self.physics.data]

    @property
    def boundary(self) -> Boundary:
        return self.data.derived if self.given == "solution" else self.data.boundary

    @property
    def forms(self) -> tuple[Form, ...]:
        return (*(self.physics.derived_forms if self.given == "solution" else self.physics.forms), *OF_EVERY_EQUATION)

    @property
    def by_thickness(self) -> bool:
        return self.equation == "plate" and self.coefficients.by_thickness

    @property
    def is_axisymmetric(self) -> bool:
        """The choice lies idle on a plate and on an interval."""
        is_possible = self.given != "example" and self.physics.takes_axis and not self.outline.is_interval
        return self.axisymmetric and is_possible

    def declared(self) -> dict[str, Parameter]:
        """The parameters in use, by name. A plate that is given by its thickness brings its own."""
        if self.by_thickness:
            self.parameters = with_plate(self.parameters)
        return by_name([entry for entry in self.parameters if self.by_thickness or not entry.of_plate])

    def declare(self, name: str, text: str) -> None:
        others = [parameter for parameter in self.parameters if parameter.of_plate or parameter.name != name]
        self.parameters = [*others, Parameter(name, text)]

    def follow_equation(self) -> None:
        """A typed equation says by itself whether it is over time, and of which order."""
        order = time_order(self.coefficients.typed, tuple(self.declared())) if self.equation == TYPED else None
        if order is not None:
            self.over_time = order > 0
            self.data.timing.order = 2 if order > 1 else 1

    def add_part(self, part: Part) -> None:
        """A hole's rim starts with a condition of its own, whichever equation is chosen later."""
        self.outline.parts.append(part)
        self._add_rims([part])

    def regions(self) -> Iterator[Shape]:
        """The shapes of materials, sources and stretches of the boundary, in use or not."""
        for piecewise in [*self.coefficients.by_region(), *(data.source for data in self.all_data.values())]:
            yield from (region.shape for region in piecewise.regions)
        for data in self.all_data.values():
            rules = [*data.boundary.rules, *data.derived.rules]
            yield from (rule.where for rule in rules if isinstance(rule.where, Shape))

    def units(self) -> Units:
        declared = {} if self.given == "example" else self.declared()
        asked = {name: OF_PLATE[entry.name].asked for name, entry in declared.items() if entry.of_plate}
        return Units({name: entry.text for name, entry in declared.items()}, asked, ("t",) * self.over_time)

    def record(self) -> dict[str, str]:
        """In plain numbers. InputError names a box that cannot be read. The problem itself may still be invalid."""
        writer = SolverWriter(self.units())
        try:
            return self.written(writer)
        finally:
            writer.refuse_unknown_names()

    def read_through(self) -> SolverWriter:
        """A writer that has been through the boxes of a valid draft, for what it noted on the way."""
        writer = SolverWriter(self.units())
        self.written(writer)
        return writer

    def as_typed(self) -> dict[str, str]:
        """A record from which `load` fills each box in use with its text, whatever that is."""
        return self.written(LinkWriter(self.units()))

    def written(self, writer: Writer) -> dict[str, str]:
        if self.given == "example":
            name = self.examples[self.physics.paper_equation]
            return {"example": name} | ({"k": str(self.powers[name])} if name in self.powers else {})
        physics = self.physics
        declared = self.declared()
        parameters = [f"{name}={writer.parameter(name, entry.text)}" for name, entry in declared.items()]
        writer.on_interval = self.outline.is_interval
        record = {
            "equation": self.coefficients.text(writer, self.equation, declared, self.over_time),
            "domain": self.outline.text(writer),
        }
        if self.given == "solution":
            record["solution"] = writer.value(self.solution, "The exact solution", physics.u_unit)
        else:
            record["source"] = self.data.source.text(writer, physics.source_name, physics.source_unit)
        record["boundary"] = self.boundary.text(writer, self.outline, self.forms)
        if self.given == "data" and not self.outline.is_interval:
            record |= self.data.loads.record(writer, physics)
        record["axisymmetric"] = "true" if self.is_axisymmetric else ""
        record |= self._time_record(writer)
        record["parameters"] = ";".join(parameters)
        return {key: text for key, text in record.items() if text}

    def load(self, record: Mapping[str, str]) -> None:
        """Take a record's problem. InputError means that it does not fit the controls, and leaves them half set."""
        if "example" in record:
            self._load_example(record)
            return
        terms = read_terms(record, Verbatim)
        if "equation" not in terms or not terms.keys() & {"solution", "boundary"}:
            raise InputError("The problem needs an equation, and an exact solution or a boundary.")
        texts = read_parameters(record.get("parameters", ""))
        self.parameters = [Parameter(name, unquoted(text)) for name, text in texts.items()]
        self.equation, self.coefficients = Coefficients.of(terms["equation"], self.parameters)
        self.outline = Outline.of(terms["domain"]) if "domain" in terms else Outline()
        self.fitted_to = None
        self.all_data = _first_data()
        self._add_rims(self.outline.parts)
        self.given = "solution" if "solution" in terms else "data"
        self.over_time = "until" in terms
        self.axisymmetric = bool(terms.get("axisymmetric"))
        if self.equation == "heat" and isinstance(terms.get("initial"), tuple):  # heat does not vibrate
            self.equation = "general"
        self.data.timing.load(terms)
        if self.over_time:
            self.coefficients.assume_mass()
            self.coefficients.with_mass = False
        if "solution" in terms:
            self.solution = box_text(terms["solution"])
            if "boundary" in terms:
                self.data.derived = Boundary.of(terms["boundary"], self.forms, self.outline)
            return
        self.data.source = Piecewise.of(terms["source"]) if "source" in terms else Piecewise("0")
        self.data.boundary = Boundary.of(terms["boundary"], self.forms, self.outline)
        self.data.loads = Loads.of(terms)

    def _add_rims(self, parts: list[Part]) -> None:
        rims = {physics.data: physics.rim for physics in PHYSICS.values()}
        for part in parts:
            if part.operator == "-":
                for name, rim in rims.items():
                    self.all_data[name].boundary.add(Rule(part, rim))

    def _time_record(self, writer: Writer) -> dict[str, str]:
        timing = self.data.timing
        physics = self.physics
        if not self.over_time:
            return {"initial": timing.guess_text(writer, physics.u_unit) if self.given == "data" else ""}
        if self.given == "data":
            initial = timing.initial_text(writer, physics.u_unit)
        else:  # it is derived, and a pair only asks for second order
            initial = "(0,0)" if timing.order == 2 and self.equation != TYPED else ""
        return {"initial": initial, "until": writer.value(timing.until, "The final time", physics.time_unit)}

    def _load_example(self, record: Mapping[str, str]) -> None:
        name = record["example"]
        self.given = "example"
        self.equation = EXAMPLES[name].equation
        self.examples[self.equation] = name
        if "k" in record:
            self.powers[name] = int(record["k"])
