"""What a lesson is made of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from pages.parts import link
from rnn_core import Problem, Settings
from rnn_core.problem.equations import EQUATIONS
from rnn_core.solver.settings import FIELDS


@dataclass(frozen=True)
class Control:
    """A choice among a few values, so that a room full of people shares a few cached results.

    `name` is its parameter in links, and no other lesson may use it. `options` maps a link's text to a label.
    """

    name: str
    label: str
    options: Mapping[str, str]
    default: str
    about: str
    slider: bool = True
    only_for: str | None = None  # it shows only while the lesson's first control has this value

    @property
    def key(self) -> str:
        """Where the session holds its value. A setting of the same name is another thing, and keeps its own."""
        return f"lesson_{self.name}" if self.name in FIELDS else self.name

    @property
    def param(self) -> link.Param:
        return replace(link.choice(self.name, self.options, self.default), own_key=self.key)


@dataclass(frozen=True)
class Lesson:
    """`draw` takes the values of the controls that show, and returns what Compare should open. Texts are Markdown."""

    slug: str  # links hold it: never change one
    short_title: str
    title: str
    text: str
    controls: tuple[Control, ...]
    draw: Callable[..., tuple[Problem, Settings]]
    question: str
    answer: str


def numbered(values: Iterable[float], unit: str = "") -> dict[str, str]:
    return {f"{value:g}": f"{value:g}{unit}" for value in values}


def equation_control(name: str) -> Control:
    options = {key: equation.label for key, equation in EQUATIONS.items()}
    about = "Poisson's equation with given values, or the biharmonic equation with given values and slopes."
    return Control(name, "Equation", options, "poisson", about, slider=False)
