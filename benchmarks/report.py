"""How a benchmark states its results."""

from collections.abc import Sequence


def table(rows: Sequence[Sequence[str]]) -> str:
    """A Markdown table whose first row is the header."""
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def ms(seconds: float) -> str:
    return f"{1e3 * seconds:,.{1 if seconds < 0.1 else 0}f} ms"


def against(value: float, target: float, at_least: bool = False, unit: str = "×") -> list[str]:
    """The cells for a measured value, its target, and whether that is met."""
    met = value >= target if at_least else value <= target
    return [f"{value:.3g}{unit}", f"{'≥' if at_least else '≤'} {target:g}{unit}", "yes" if met else "**no**"]
