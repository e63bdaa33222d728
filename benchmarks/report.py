"""How a benchmark states its results."""

from collections.abc import Sequence


def table(rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table whose first row is the header."""
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def ms(seconds: float) -> str:
    return f"{1e3 * seconds:,.{1 if seconds < 0.1 else 0}f} ms"


class Targets:
    """The targets of one benchmark. They stay out of its tables, which go into the docs, and are summed up after."""

    def __init__(self) -> None:
        self.count = 0
        self.missed: list[str] = []

    def at_most(self, what: str, value: float, limit: float) -> None:
        self.require(value <= limit, f"{what}: {value:.3g}, above {limit:.3g}")

    def at_least(self, what: str, value: float, limit: float) -> None:
        self.require(value >= limit, f"{what}: {value:.3g}, below {limit:.3g}")

    def require(self, met: bool, complaint: str) -> None:
        self.count += 1
        if not met:
            self.missed.append(complaint)

    def summary(self) -> str:
        lines = [f"Targets met: {self.count - len(self.missed)} of {self.count}."]
        for complaint in self.missed:
            lines.append(f"- Missed. {complaint}")
        return "\n".join(lines)
