"""Shapes, the domain that they combine to, and values that differ from shape to shape."""

from dataclasses import astuple, dataclass, field
from typing import Self

from pages.parts.controls.draft.writers import Writer, box_text
from rnn_core.problem.keyed import REST
from rnn_core.problem.spelling import terms
from rnn_core.problem.spelling.shapes import shape_term
from rnn_core.problem.spelling.terms import Cases, Combination, Term

TYPED = "typed"  # the kind of shape whose whole spelling stands in one box, as any combination can
INTERVAL = "interval"


@dataclass(eq=False)
class Shape:
    kind: str = "rectangle"
    x_range: str = "0, 1"
    y_range: str = "0, 1"
    centre: str = "0, 0"
    radius: str = "1"
    vertices: str = "0, 0\n2, 0\n2, 1\n1, 1\n1, 2\n0, 2"
    half_axes: str = "1, 0.5"
    angle: str = "0"
    x_of_s: str = "(1 + 0.2 cos(5s)) cos(s)"
    y_of_s: str = "(1 + 0.2 cos(5s)) sin(s)"
    typed: str = "disk(0, 0, 1) - disk(0.4, 0, 0.3)"

    @classmethod
    def of(cls, term: Term) -> Self:
        if not isinstance(term, terms.Shape):
            return cls(TYPED, typed=box_text(term))
        numbers = term.dimensions
        if term.name == "rectangle":
            return cls(term.name, x_range=box_text(numbers[:2]), y_range=box_text(numbers[2:]))
        if term.name == INTERVAL:
            return cls(term.name, x_range=box_text(numbers))
        if term.name == "disk":
            return cls(term.name, centre=box_text(numbers[:2]), radius=box_text(numbers[2]))
        if term.name == "ellipse":
            angle = box_text(numbers[4]) if numbers[4:] else "0"
            return cls(term.name, centre=box_text(numbers[:2]), half_axes=box_text(numbers[2:4]), angle=angle)
        if term.name == "curve":
            return cls(term.name, x_of_s=box_text(numbers[0]), y_of_s=box_text(numbers[1]))
        return cls(term.name, vertices="\n".join(map(box_text, numbers)))

    def text(self, writer: Writer, name: str) -> str:
        """`name` is what a message calls the shape."""
        if writer.on_interval:
            return f"interval({writer.pair(self.x_range, f'The range of x of {name}')})"
        if self.kind in ("rectangle", INTERVAL):
            x_range = writer.pair(self.x_range, f"The range of x of {name}")
            y_range = writer.pair(self.y_range, f"The range of y of {name}")
            return f"rectangle({x_range},{y_range})"
        if self.kind == "disk":
            centre = writer.pair(self.centre, f"The centre of {name}")
            return f"disk({centre},{writer.length(self.radius, f'The radius of {name}')})"
        if self.kind == "ellipse":
            centre = writer.pair(self.centre, f"The centre of {name}")
            half_axes = writer.pair(self.half_axes, f"The half axes of {name}")
            angle = writer.value(self.angle, f"The angle of {name}", "")
            return f"ellipse({centre},{half_axes}{'' if angle == '0' else f',{angle}'})"
        if self.kind == "curve":
            x = writer.along_curve(self.x_of_s, f"The x(s) of {name}")
            return f"curve({x},{writer.along_curve(self.y_of_s, f'The y(s) of {name}')})"
        if self.kind == "polygon":
            return f"polygon({writer.vertices(self.vertices, name)})"
        return writer.term(self.typed, shape_term, f"A number in {name}", "m")

    def operand(self, writer: Writer, name: str) -> str:
        """The text, safe to stand beside an operator."""
        return f"({self.text(writer, name)})" if self.kind == TYPED else self.text(writer, name)

    def is_spelt_as(self, other: "Shape") -> bool:
        """Spaces aside."""
        pairs = zip(astuple(self), astuple(other), strict=True)
        return all(own.replace(" ", "") == theirs.replace(" ", "") for own, theirs in pairs)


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
    def of(cls, term: Term) -> Self:
        parts: list[Part] = []
        while isinstance(term, Combination):
            parts.insert(0, Part(term.operator, Shape.of(term.right)))
            term = term.left
        return cls(Shape.of(term), parts)

    @property
    def is_interval(self) -> bool:
        """The parts then lie idle."""
        return self.base.kind == INTERVAL

    def text(self, writer: Writer) -> str:
        writer.on_interval = self.is_interval
        if not self.parts or self.is_interval:
            return self.base.text(writer, "the domain")
        text = self.base.operand(writer, "the domain")
        last_operator = self.parts[0].operator
        for part in self.parts:
            if part.operator != last_operator:
                text = f"({text})"
            text += part.operator + part.shape.operand(writer, self.name_of(part).lower())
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
    takes_tensor: bool = False

    @classmethod
    def of(cls, term: Term) -> Self:
        if not isinstance(term, Cases):
            return cls(box_text(term))
        piecewise = cls("")
        for key, value in term.entries:
            if key == REST:
                piecewise.rest = box_text(value)
            else:
                piecewise.regions.append(Region(Shape.of(key), box_text(value)))
        return piecewise

    def text(self, writer: Writer, role: str, unit: str, noun: str = "region") -> str:
        """The regions may cover the whole domain, so beside them the value elsewhere may be left empty."""
        write = writer.coefficient if self.takes_tensor else writer.value
        if not self.regions:
            return write(self.rest, role, unit)
        entries = []
        for number, region in enumerate(self.regions, start=1):
            shape = region.shape.text(writer, f"{noun} {number} of {role[0].lower()}{role[1:]}")
            entries.append(f"{shape}:{write(region.value, f'{role} in {noun} {number}', unit)}")
        if self.rest.strip():
            entries.append(f"{REST}:{write(self.rest, role, unit)}")
        return ";".join(entries)

    def argument(self, writer: Writer, role: str, unit: str, noun: str = "region") -> str:
        """As it stands in an equation's brackets."""
        text = self.text(writer, role, unit, noun)
        return f"{{{text}}}" if self.regions else text
