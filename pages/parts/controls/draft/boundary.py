"""Boundary conditions: the forms in which the controls offer them, and the rules that place them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Self

from pages.parts.controls.draft import texts
from pages.parts.controls.draft.shapes import Outline, Part, Shape
from rnn_core import InputError
from rnn_core.errors import shown
from rnn_core.problem.equations import CONDITIONS
from rnn_core.problem.keyed import REST
from rnn_core.problem.records import read_call, read_entries, read_key, split

Arguments = Mapping[str, str]


@dataclass(frozen=True)
class Box:
    name: str
    label: str
    first: str = "0"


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
        value = "0" if outside == "0" else f"{texts.as_factor(alpha)}*{texts.as_factor(outside)}"
        return {"alpha": alpha, "value": value}

    def values(self, arguments: Arguments) -> Arguments | None:
        alpha = arguments["alpha"]
        value = arguments["value"]
        if value == "0":
            return {"alpha": alpha, "outside": "0"}
        is_sum = texts.last_outside_brackets(alpha, "+-") is not None
        factor = value.removeprefix(f"({alpha})*" if is_sum else f"{alpha}*")
        outside = texts.unwrapped(factor)
        if factor == value or factor not in (texts.as_factor(outside), f"({outside})"):
            return None
        return {"alpha": alpha, "outside": outside}


def _plain(condition: str, label: str = "", **labels: str) -> Form:
    """A box for every argument, labelled by what it prescribes."""
    kind = CONDITIONS[condition]
    boxes = []
    for entry, symbol in zip(fields(kind), kind.symbols, strict=True):
        first = "1" if entry.name == "alpha" else "0"
        boxes.append(Box(entry.name, f"{labels.get(entry.name, symbol)} =", first))
    return Form(label or kind.label.capitalize(), condition, tuple(boxes))


# The first form that can state a condition shows it, so the special ones come before the general.
POISSON = (_plain("dirichlet"), _plain("neumann"), _plain("robin"))
GENERAL = (_plain("dirichlet"), _plain("neumann", flux="a ∂u/∂n"), _plain("robin", value="αu + a ∂u/∂n"))
BIHARMONIC = (_plain("clamped"), _plain("simply_supported"))
HEAT = (
    Form("Temperature", "dirichlet", (Box("value", "T (°C)"),)),
    Form("Insulated", "neumann"),
    Form("Heat flows in", "neumann", (Box("flux", "q (W/m²)", "100"),)),
    _Convection("Convection", "robin", (Box("alpha", "h (W/m²K)", "10"), Box("outside", "Air (°C)", "20"))),
    _plain("robin", value="αT + k ∂T/∂n"),
)
PLATE = (
    Form("Clamped", "clamped"),
    Form("Simply supported", "simply_supported"),
    Form("Free", "free"),
    _plain("clamped", "Clamped, and moved"),
    _plain("simply_supported", "Supported, and moved or bent", laplacian="−Mₙ/D"),
)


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
    def read(cls, where: str | Part | Shape, text: str, forms: Sequence[Form], base_kind: str) -> Self:
        condition, arguments = _read_condition(text)
        for form in forms:
            if form.condition == condition and (values := form.values(arguments)) is not None:
                typed = {f"{form.label}/{name}": value for name, value in values.items()}
                return cls(where, form.label, base_kind, typed)
        raise InputError(f"The condition {shown(text)} does not belong to this equation.")

    def applies(self, outline: Outline) -> bool:
        if isinstance(self.where, Part):
            return self.where in outline.parts
        return isinstance(self.where, Shape) or self.where == REST or self.base_kind == outline.base.kind

    def form_among(self, forms: Sequence[Form]) -> Form:
        return next(form for form in forms if form.label == self.form)

    def slot(self, box: Box) -> str:
        """The key in `typed` of one of the present form's boxes."""
        key = f"{self.form}/{box.name}"
        self.typed.setdefault(key, box.first)
        return key

    def key(self, name: str) -> str:
        if isinstance(self.where, Part):
            return self.where.shape.text(name)
        return self.where.text(name) if isinstance(self.where, Shape) else self.where

    def condition(self, forms: Sequence[Form], name: str) -> str:
        form = self.form_among(forms)
        values = {}
        for box in form.boxes:
            values[box.name] = texts.single(self.typed[self.slot(box)], f"{box.label.rstrip(' =')} on {name}")
        given = form.arguments(values)
        named = [f"{argument}={text}" for argument, text in given.items()]
        is_lone = len(given) == 1 and named[0].count("=") == 1  # a comparison could be taken for a name
        return f"{form.condition}({', '.join(given.values() if is_lone else named)})"


@dataclass
class Boundary:
    """The rules in the order in which they are tried."""

    rules: list[Rule]

    @classmethod
    def read(cls, text: str, forms: Sequence[Form], outline: Outline) -> Self:
        rules = []
        for keys, condition in read_entries(text):
            for key in split(keys, ",") or [REST]:
                rules.append(Rule.read(_read_place(key, outline), condition, forms, outline.base.kind))
        return cls(sorted(rules, key=lambda rule: rule.where == REST))

    def named(self, outline: Outline, forms: Sequence[Form]) -> dict[str, Rule]:
        """The rules that apply to this domain, by what people call their places. There is always one."""
        if not any(rule.applies(outline) for rule in self.rules):
            self.add(Rule(REST, forms[0].label))
        rules = [rule for rule in self.rules if rule.applies(outline)]
        stretches = [rule for rule in rules if isinstance(rule.where, Shape)]
        named = {}
        for rule in rules:
            if isinstance(rule.where, Part):
                name = outline.name_of(rule.where)
            elif isinstance(rule.where, Shape):
                name = f"Stretch {stretches.index(rule) + 1}"
            elif rule.where == REST:
                name = "Other edges" if len(rules) > 1 else "All edges"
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

    def text(self, outline: Outline, forms: Sequence[Form]) -> str:
        entries = []
        for name, rule in self.named(outline, forms).items():
            entries.append(f"{rule.key(name.lower())}: {rule.condition(forms, name.lower())}")
        return "; ".join(entries).removeprefix(f"{REST}: ")


def _read_place(key: str, outline: Outline) -> str | Part | Shape:
    if "(" not in key:
        name = str(read_key(key))
        if not re.fullmatch(r"[a-z0-9 ]+", name):  # it becomes a label, which Streamlit reads as Markdown
            raise InputError(f"No edge is named {shown(key)}.")
        return name
    shape = Shape.read(key)
    for part in outline.parts:
        if part.shape.text("a shape").replace(" ", "") == shape.text("a shape").replace(" ", ""):
            return part
    return shape


def _read_condition(text: str) -> tuple[str, Arguments]:
    """Its name, and every argument by name."""
    condition, given = read_call(text, "condition")
    if condition not in CONDITIONS:
        raise InputError(f"Unknown condition {shown(condition)}.")
    names = [entry.name for entry in fields(CONDITIONS[condition])]
    arguments = dict.fromkeys(names, "0")
    for argument in given:
        if (match := re.fullmatch(r"(\w+)\s*=\s*(.*)", argument, re.DOTALL)) and match[1] in names:
            arguments[match[1]] = match[2]
        elif len(given) == 1 and names:
            arguments[names[0]] = argument
        else:
            raise InputError(f"The arguments of {shown(text)} need their names.")
    return condition, arguments
