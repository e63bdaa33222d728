"""Lesson 1: random features."""

from dataclasses import replace

from pages.parts import views
from pages.parts.lessons import layout
from pages.parts.lessons.lesson import Control, Lesson, numbered
from rnn_core import Problem, Settings
from rnn_core.figures.lessons import small_maps
from rnn_core.lessons import network_lessons

_NETWORKS = {"One layer": (), "Two layers": Settings().hidden}
_SHOWN = 3


def _draw(bound: str, draw: str) -> tuple[Problem, Settings]:
    problem = network_lessons.sine_wave()
    settings = replace(network_lessons.NEURONS, rm=float(bound), seed=int(draw))
    found = {
        name: layout.computed(network_lessons.neurons, problem, replace(settings, hidden=hidden), _SHOWN)
        for name, hidden in _NETWORKS.items()
    }
    layout.numbers({f"{layout.ERROR}, {name.lower()}": neurons.error for name, neurons in found.items()})
    maps = {
        f"{name}: φ<sub>{j}</sub>": field
        for name, neurons in found.items()
        for j, field in enumerate(neurons.fields, start=1)
    }
    figure = small_maps(problem.domain, maps, 1.0, layout.HEIGHT)
    views.chart(figure, "Three neurons of a network with one layer, and three of a network with two")
    return problem, settings


LESSON = Lesson(
    slug="features",
    short_title="Features",
    title="Random features",
    text=r"""
We solve $-\Delta u = f$ on a square with a sum of $M$ fixed functions, $\hat u = \sum_j w_j \varphi_j$. Each
$\varphi_j$ is a *neuron*. Here are three of 200.

With one layer a neuron is a plane wave, $\sin(ax + by + c)$, with $a$, $b$ and $c$ drawn at random from $[-R_m, R_m]$
and the square scaled to $[-1, 1]^2$. With two, as in the paper, it is the sine of a random sum of 100 such waves.

**Nothing is trained.** The random numbers never change, so $\hat u$ is linear in the unknowns $w_j$, and one
least-squares solve finds them. The errors are for $u = \sin 2\pi x \, \sin 2\pi y$.
""",
    controls=(
        Control(
            "bound",
            "Rₘ, the bound on the random numbers",
            numbered((0.25, 0.5, 1, 2, 4, 8, 16)),
            "1",
            "A larger bound gives shorter waves.",
        ),
        Control("draw", "Seed", numbered(range(6)), "0", "Each seed draws other neurons."),
    ),
    draw=_draw,
    question="Which matters more, the luck of the draw or $R_m$? Do the two networks want the same $R_m$?",
    answer="""
$R_m$, by far. At $R_m = 1$ another seed changes every neuron, yet moves the error by less than a factor of 10.
$R_m$ moves it by more than a million. One layer is best at 4 and two layers at 0.5: a sum of 100 waves inside a sine
varies much faster than one wave, and from $R_m = 2$ those neurons are too rough to be of use.
""",
)
