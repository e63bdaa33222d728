"""The boxes of what acts at a point or along a line in the plane: point loads, line loads and supports."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from pages.parts.controls.draft.physics import Physics
from pages.parts.controls.draft.writers import Writer, box_text, point_lines
from rnn_core.problem.spelling.terms import Term


@dataclass(eq=False)
class PointLoad:
    place: str
    size: str


@dataclass(eq=False)
class LineLoad:
    start: str
    end: str
    size: str


@dataclass
class Loads:
    """supports: their places, one a line. It is None until the first is added."""

    points: list[PointLoad] = field(default_factory=list)
    lines: list[LineLoad] = field(default_factory=list)
    supports: str | None = None

    @classmethod
    def of(cls, terms: Mapping[str, Term]) -> Self:
        own = cls()
        if "point_loads" in terms:
            own.points = [PointLoad(box_text(place), box_text(size)) for place, size in terms["point_loads"].entries]
        if "line_loads" in terms:
            own.lines = [LineLoad(*map(box_text, (*ends, size))) for ends, size in terms["line_loads"].entries]
        if "supports" in terms:
            own.supports = "\n".join(map(box_text, terms["supports"]))
        return own

    def record(self, writer: Writer, physics: Physics) -> dict[str, str]:
        points = []
        for number, load in enumerate(self.points, start=1):
            place = writer.pair(load.place, f"The place of point load {number}")
            size = writer.value(load.size, f"The size of point load {number}", physics.load_unit)
            points.append(f"({place}):{size}")
        lines = []
        for number, line in enumerate(self.lines, start=1):
            start = writer.pair(line.start, f"The start of line load {number}")
            end = writer.pair(line.end, f"The end of line load {number}")
            size = writer.value(line.size, f"The size of line load {number}", physics.line_load_unit)
            lines.append(f"({start})to({end}):{size}")
        supports = []
        for number, place in enumerate(point_lines(self.supports or ""), start=1):
            supports.append(f"({writer.pair(place, f'The place of support {number}')})")
        return {"point_loads": ";".join(points), "line_loads": ";".join(lines), "supports": ";".join(supports)}
