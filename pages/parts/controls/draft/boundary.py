"""Boundary conditions: the forms in which the controls offer them, and the rules that place them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Self

from pages.parts.controls.draft.shapes import INTERVAL, Outline, Part, Shape
from pages.parts.controls.draft.writers import Writer
from rnn_core import InputError
from rnn_core.errors import shown
from rnn_core.geometry.shapes.interval import ENDS
from rnn_core.problem.conditions import Condition
from rnn_core.problem.equations import CONDITIONS
from rnn_core.problem.keyed import REST
from rnn_core.problem.spelling.splitting import outside_brackets, unwrapped
from rnn_core.problem.spelling.terms import Cases, Term
from rnn_core.problem.spelling.verbatim import unquoted
from rnn_core.problem.units.conversion import ROBIN_HEAT, UNITLESS

Arguments = Mapping[str, str]


@dataclass(frozen=True)
class Box:
    name: str
    label: str
    first: str = "0"
    unit: str = UNITLESS


@dataclass(frozen=True)
class Form:
    """A condition with a box for some of its arguments. The others are 0."""

    label: str
    condition: str
    boxes: tuple[Box, ...] = ()

    def arguments(self, values: Arguments) -> Arguments:
        return values

    def values(self, arguments: Arguments) -> Arguments | None:
        """What the boxes hold for the condition with these arguments, if the form can state it."""
        names = [box.name for box in self.boxes]
        if any(text != "0" for name, text in arguments.items() if name not in names):
            return None
        return {name: arguments[name] for name in names}


class _Convection(Form):
    """Heat leaves at the rate h (u − T), which is Robin's condition with alpha = h and the value h T."""

    def arguments(self, values: Arguments) -> Arguments:
        alpha = values["alpha"]
        outside = values["outside"]
        value = "0" if outside == "0" else f"{_as_factor(alpha)}*{_as_factor(outside)}"
        return {"alpha": alpha, "value": value}

    def values(self, arguments: Arguments) -> Arguments | None:
        alpha = arguments["alpha"]
        value = arguments["value"]
        if value == "0":
            return {"alpha": alpha, "outside": "0"}
        is_sum = any(outside_brackets(alpha, "+-"))
        for start in [f"({alpha})*"] if is_sum else [f"({alpha})*", f"{alpha}*"]:
            factor = value.removeprefix(start)
            outside = unwrapped(factor, "(") or factor
            if factor != value and factor in (_as_factor(outside), f"({outside})"):
                return {"alpha": alpha, "outside": outside}
        return None


def _as_factor(text: str) -> str:
    """In brackets, unless it is one number or name."""
    return text if re.fullmatch(r"\w+|\d*\.\d+", text) else f"({text})"


def _plain(condition: str, label: str = "", units: tuple[str, ...] = (), **labels: str) -> Form:
    """A box for every argument, labelled by what it prescribes."""
    kind = CONDITIONS[condition]
    boxes = []
    for index, (entry, symbol) in enumerate(zip(fields(kind), kind.symbols, strict=True)):
        first = "1" if entry.name == "alpha" else "0"
        unit = units[index] if units else UNITLESS
        boxes.append(Box(entry.name, f"{labels.get(entry.name, symbol)} =", first, unit))
    return Form(label or kind.label.capitalize(), condition, tuple(boxes))


_FILM = "W/(m²·K)"

TYPED_CONDITION = Form("Typed", "typed", (Box("relation", "Condition", "u_n + u^4 = 2"),))
PERIODIC = Form("Periodic", "periodic")
OF_EVERY_EQUATION = (Form("Symmetry", "symmetry"), PERIODIC, TYPED_CONDITION)

# The first form that can state a condition shows it, so the special ones come before the general.
POISSON = (_plain("dirichlet"), _plain("neumann"), _plain("robin"))
GENERAL = (_plain("dirichlet"), _plain("neumann", flux="a ∂u/∂n"), _plain("robin", value="αu + a ∂u/∂n"))
BIHARMONIC = (_plain("clamped"), _plain("simply_supported"), Form("Free", "free"))  # a beam may be free
TYPED = (*POISSON, *BIHARMONIC)
HEAT = (
    Form("Temperature", "dirichlet", (Box("value", "T (°C)", unit="°C"),)),
    Form("Insulated", "neumann"),
    Form("Heat flows in", "neumann", (Box("flux", "q (W/m²)", "100", "W/m²"),)),
    _Convection(
        "Convection", "robin", (Box("alpha", "h (W/m²K)", "10", _FILM), Box("outside", "Air (°C)", "20", "°C"))
    ),
    _plain("robin", units=(_FILM, ROBIN_HEAT), value="αT + k ∂T/∂n"),
)
PLATE = (
    Form("Clamped", "clamped"),
    Form("Simply supported", "simply_supported"),
    Form("Free", "free"),
    _plain("clamped", "Clamped, and moved", ("m", "")),
    _plain("simply_supported", "Supported, and moved or bent", ("m", "1/m"), laplacian="−Mₙ/D"),
)


def _kinds_only(*conditions: str, alpha_unit: str = UNITLESS) -> tuple[Form, ...]:
    """The forms for a typed solution, from which all data but Robin's α is derived."""
    forms = []
    for condition in conditions:
        boxes = (Box("alpha", "α =", "1", alpha_unit),) if condition == "robin" else ()
        forms.append(Form(CONDITIONS[condition].label.capitalize(), condition, boxes))
    return tuple(forms)


DERIVED_SECOND_ORDER = _kinds_only("dirichlet", "neumann", "robin")
DERIVED_HEAT = _kinds_only("dirichlet", "neumann", "robin", alpha_unit=_FILM)
DERIVED_PLATE = _kinds_only("clamped", "simply_supported", "free")
DERIVED_TYPED = (Form("As the equation needs", ""), *DERIVED_SECOND_ORDER, *DERIVED_PLATE)


@dataclass(eq=False)
class Rule:
    """The condition on one place: an edge by its name, the rest, a part's rim, or whatever lies in a shape.

    form: its label.
    base_kind: for an edge, the kind of first shape that has it. Under another kind the rule lies idle.
    typed: the text of each box by its form and name, so that trying another form loses nothing.
    """

    where: str | Part | Shape
    form: str
    base_kind: str = ""
    typed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, where: str | Part | Shape, condition: Condition, forms: Sequence[Form], base_kind: str) -> Self:
        """In the first form that can state the condition."""
        arguments = {name: formula.text for name, formula in condition.formulas.items()}
        for form in forms:
            if form.condition == condition.name and (values := form.values(arguments)) is not None:
                typed = {f"{form.label}/{name}": unquoted(value) for name, value in values.items()}
                return cls(where, form.label, base_kind, typed)
        raise InputError(f"The {condition.label} condition does not belong to this equation.")

    def applies(self, outline: Outline) -> bool:
        if isinstance(self.where, Part):
            return self.where in outline.parts and not outline.is_interval
        if isinstance(self.where, Shape):
            return not outline.is_interval
        kinds = {self.base_kind, outline.base.kind}
        return self.where == REST or len(kinds) == 1 or (self.where in ENDS and kinds == {"rectangle", INTERVAL})

    def form_among(self, forms: Sequence[Form]) -> Form:
        return next(form for form in forms if form.label == self.form)

    def slot(self, box: Box) -> str:
        """The key in `typed` of one of the present form's boxes."""
        key = f"{self.form}/{box.name}"
        self.typed.setdefault(key, box.first)
        return key

    def text(self, writer: Writer, forms: Sequence[Form], name: str) -> str:
        """The place and its condition. `name` is what a message calls the place."""
        place = self.where.shape if isinstance(self.where, Part) else self.where
        key = place.text(writer, name) if isinstance(place, Shape) else place
        return f"{key}:{self._condition_text(writer, self.form_among(forms), name)}"

    def _condition_text(self, writer: Writer, form: Form, name: str) -> str:
        if form is TYPED_CONDITION:
            return writer.relation(self.typed[self.slot(form.boxes[0])], f"The condition on {name}")
        values = {}
        for box in form.boxes:
            role = f"{box.label.rstrip(' =')} on {name}"
            values[box.name] = writer.value(self.typed[self.slot(box)], role, box.unit)
        given = form.arguments(values)
        arguments = [text if len(given) == 1 else f"{argument}={text}" for argument, text in given.items()]
        return f"{form.condition}({','.join(arguments)})"


@dataclass
class Boundary:
    """The rules in the order in which they are tried."""

    rules: list[Rule]

    @classmethod
    def of(cls, term: Term, forms: Sequence[Form], outline: Outline) -> Self:
        rules: list[Rule] = []
        for key, condition in term.entries if isinstance(term, Cases) else [(REST, term)]:
            taken = [rule.where for rule in rules]
            place = _place(key, [part for part in outline.parts if part not in taken])
            rules.append(Rule.of(place, condition, forms, outline.base.kind))
        return cls(rules)

    def named(self, outline: Outline, forms: Sequence[Form]) -> dict[str, Rule]:
        """The rules that apply to this domain, by what people call their places. There is always one."""
        if not any(rule.applies(outline) for rule in self.rules):
            self.add(Rule(REST, forms[0].label))
        rules = [rule for rule in self.rules if rule.applies(outline)]
        if outline.is_interval and set(ENDS) <= {rule.where for rule in rules}:
            rules = [rule for rule in rules if rule.where != REST]
        stretches = [rule for rule in rules if isinstance(rule.where, Shape)]
        named = {}
        for rule in rules:
            if isinstance(rule.where, Part):
                name = outline.name_of(rule.where)
            elif isinstance(rule.where, Shape):
                name = f"Stretch {stretches.index(rule) + 1}"
            elif rule.where == REST:
                alone, among_others = (
                    ("Both ends", "Other end") if outline.is_interval else ("All edges", "Other edges")
                )
                name = among_others if len(rules) > 1 else alone
            else:
                name = rule.where.capitalize()
            if name in named:
                raise InputError(f"The boundary names {shown(name.lower())} twice. Give it one condition.")
            named[name] = rule
        return named

    def add(self, rule: Rule) -> None:
        """A stretch is tried before the edge that it lies on, and the rest last."""
        position = 0 if isinstance(rule.where, Shape) else len(self.rules)
        self.rules.insert(position, rule)
        self.rules.sort(key=lambda rule: rule.where == REST)

    def text(self, writer: Writer, outline: Outline, forms: Sequence[Form]) -> str:
        """It is empty if the library is to choose the conditions."""
        rules = {name: rule for name, rule in self.named(outline, forms).items() if rule.form_among(forms).condition}
        entries = [rule.text(writer, forms, name.lower()) for name, rule in rules.items()]
        return ";".join(entries).removeprefix(f"{REST}:")


def _place(key: Term, parts: Sequence[Part]) -> str | Part | Shape:
    """A shape that is spelt as one of the domain's parts stands for that part's rim."""
    if isinstance(key, str):
        if not re.fullmatch(r"[a-z0-9 ]+", key):  # it becomes a label, which Streamlit reads as Markdown
            raise InputError(f"No edge is named {shown(key)}.")
        return key
    shape = Shape.of(key)
    return next((part for part in parts if part.shape.is_spelt_as(shape)), shape)
