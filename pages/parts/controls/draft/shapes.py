"""Shapes, the domain that they combine to, and values that differ from shape to shape."""

from dataclasses import dataclass, field
from typing import Self

from pages.parts.controls.draft import texts
from rnn_core.problem.keyed import REST
from rnn_core.problem.records import read_call, read_entries, split

TYPED = "typed"  # the kind of shape whose whole spelling stands in one box, as any combination can
OPERATORS = "-|&"


@dataclass(eq=False)
class Shape:
    kind: str = "rectangle"
    x_range: str = "0, 1"
    y_range: str = "0, 1"
    centre: str = "0, 0"
    radius: str = "1"
    vertices: str = "0, 0\n2, 0\n2, 1\n1, 1\n1, 2\n0, 2"
    typed: str = "disk(0, 0, 1) - disk(0.4, 0, 0.3)"

    @classmethod
    def read(cls, text: str) -> Self:
        text = texts.unwrapped(text)
        if texts.last_outside_brackets(text, OPERATORS) is None:
            kind, numbers = read_call(text, "shape")
            if kind == "rectangle" and len(numbers) == 4:
                return cls(kind, x_range=", ".join(numbers[:2]), y_range=", ".join(numbers[2:]))
            if kind == "disk" and len(numbers) == 3:
                return cls(kind, centre=", ".join(numbers[:2]), radius=numbers[2])
            if kind == "polygon" and len(numbers) > 1:
                return cls(kind, vertices="\n".join(map(texts.unwrapped, numbers)))
        return cls(TYPED, typed=text)

    def text(self, name: str) -> str:
        """`name` is what a message calls the shape."""
        if self.kind == "rectangle":
            x_range = texts.pair(self.x_range, f"The range of x of {name}")
            y_range = texts.pair(self.y_range, f"The range of y of {name}")
            return f"rectangle({x_range}, {y_range})"
        if self.kind == "disk":
            centre = texts.pair(self.centre, f"The centre of {name}")
            return f"disk({centre}, {texts.single(self.radius, f'The radius of {name}')})"
        if self.kind == "polygon":
            return f"polygon({', '.join(self._vertices(name))})"
        return texts.single(" ".join(self.typed.split()), f"The spelling of {name}")

    def operand(self, name: str) -> str:
        """The text, safe to stand beside an operator."""
        return f"({self.text(name)})" if self.kind == TYPED else self.text(name)

    def _vertices(self, name: str) -> list[str]:
        lines = [line for line in self.vertices.replace(";", "\n").splitlines() if line.strip()]
        if len(lines) == 1:  # a pasted list such as [(0, 0), (1, 0), (0, 1)]
            lines = split(texts.unwrapped(lines[0]), ",")
        vertices = []
        for number, line in enumerate(lines):
            vertices.append(f"({texts.pair(line.strip().removesuffix(','), f'Vertex {number} of {name}')})")
        return vertices


@dataclass(eq=False)
class Part:
    """A shape that is cut out of the domain so far, is added to it, or trims it."""

    operator: str
    shape: Shape


@dataclass
class Outline:
    """The domain: a first shape, and the parts that change it in turn."""

    base: Shape = field(default_factory=Shape)
    parts: list[Part] = field(default_factory=list)

    @classmethod
    def read(cls, text: str) -> Self:
        parts: list[Part] = []
        text = texts.unwrapped(text)
        while (position := _last_step(text)) is not None:
            parts.insert(0, Part(text[position], Shape.read(text[position + 1 :])))
            text = texts.unwrapped(text[:position])
        return cls(Shape.read(text), parts)

    def text(self) -> str:
        if not self.parts:
            return self.base.text("the domain")
        text = self.base.operand("the domain")
        last_operator = self.parts[0].operator
        for part in self.parts:
            if part.operator != last_operator:
                text = f"({text})"
            text = f"{text} {part.operator} {part.shape.operand(self.name_of(part).lower())}"
            last_operator = part.operator
        return text

    def name_of(self, part: Part) -> str:
        """Such as "Hole 2". Other parts are numbered as the library numbers shapes, in which the base is the first."""
        if part.operator != "-":
            return f"Shape {self.parts.index(part) + 2}"
        holes = [other for other in self.parts if other.operator == "-"]
        return f"Hole {holes.index(part) + 1}"


@dataclass(eq=False)
class Region:
    shape: Shape
    value: str


@dataclass
class Piecewise:
    """A source or a coefficient: its value in each region and elsewhere. Where regions overlap, the first wins."""

    rest: str
    regions: list[Region] = field(default_factory=list)

    @classmethod
    def read(cls, text: str) -> Self:
        if text.strip().startswith("{"):
            text = texts.unwrapped(text)
        piecewise = cls("")
        for key, value in read_entries(text):
            if key.strip().lower() in ("", REST):
                piecewise.rest = value
            else:
                piecewise.regions.append(Region(Shape.read(key), value))
        return piecewise

    def text(self, what: str) -> str:
        """The regions may cover the whole domain, so beside them the value elsewhere may be left empty."""
        if not self.regions:
            return texts.single(self.rest, what)
        entries = []
        for number, region in enumerate(self.regions, start=1):
            shape = region.shape.text(f"region {number} of {what.lower()}")
            entries.append(f"{shape}: {texts.single(region.value, f'{what} in region {number}')}")
        if self.rest.strip():
            entries.append(f"{REST}: {texts.single(self.rest, what)}")
        return "; ".join(entries)

    def argument(self, what: str) -> str:
        """As it stands in an equation's brackets."""
        return f"{{{self.text(what)}}}" if self.regions else self.text(what)


def _last_step(text: str) -> int | None:
    """The position of the operator that applies last. Where operators mix without brackets, the library must tell."""
    positions = [texts.last_outside_brackets(text, operator) for operator in OPERATORS]
    found = [position for position in positions if position is not None]
    return found[0] if len(found) == 1 else None
