"""Seeded problems in ordinary but awkward sizes: tiny and huge coefficients, large levels of u, physical units.

Each family makes a `Case` from a random generator. Most have a closed form, so that even an error near rounding can be
told. None is chosen or dropped by how RNN Lab does on it.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from random import Random

from scipy.special import j0, j1, jn_zeros

from benchmarks.problems import curved, intervals, structures
from benchmarks.problems import random_data as data
from benchmarks.problems import random_shapes as shapes
from benchmarks.problems.description import (
    FREE,
    POISSON,
    ByRegion,
    Condition,
    Description,
    Elliptic,
    Key,
    Plate,
    clamped,
    dirichlet,
    neumann,
    robin,
    squared_distance,
    supported,
)
from benchmarks.problems.generated import KINDS
from benchmarks.problems.random_shapes import between, log_between, place_in
from benchmarks.problems.shapes import Box, Circle
from rnn_core import Problem

PER_FAMILY = 8


@dataclass(frozen=True)
class Case:
    """A problem, and how its solution is known: by `formula`, or else by finite elements.

    probes: the true values of probes that the formula does not give at once, by their spelling.
    magnification: by how much the problem magnifies the rounding of its own numbers, as near a resonance.
    level, scale: the finite elements solve `base` in its place, and u = level + scale · that solution.
    """

    description: Description
    formula: ByRegion | None = None
    probes: Mapping[str, float] = field(default_factory=dict)
    magnification: float = 1.0
    base: Description | None = None
    level: float = 0.0
    scale: float = 1.0

    def problem(self) -> Problem:
        return self.description.problem()


def _lower_terms(random: Random, is_plate: bool) -> Case:
    """A reaction or a foundation in one region only, or everywhere but there. It may be very weak or strong."""
    shape = shapes.polygon(random, 6)
    order = 4 if is_plate else 2
    strength = log_between(random, 1e-8, 1e-1) if random.random() < 0.5 else log_between(random, 1, 10 ** (order + 1))
    term = f"{strength / shape.size**order:.3g}"
    lower: ByRegion
    breaks: tuple[Box, ...] = ()
    if random.random() < 0.3:
        at, _ = place_in(random, shape, 0.05)
        lower = f"{term}*step(x{-at:+})"
        breaks = (data.right_of(shape, at),)
    else:
        inside, outside = random.sample([term, "0"], 2)
        lower = {data.region_in(random, shape): inside, "rest": outside}
    if is_plate:
        return Case(Description(Plate(foundation=lower), shape, "1", data.supports(random, shape), breaks=breaks))
    return Case(Description(Elliptic(reaction=lower), shape, "1", data.usual(random, shape), breaks=breaks))


def _weak_reaction(random: Random) -> Case:
    """An insulated block whose level only a tiny reaction fixes."""
    side = log_between(random, 1e-3, 10)
    diffusion = log_between(random, 0.01, 400)
    reaction = float(f"{log_between(random, 1e-14, 1e-4) * diffusion / side**2:.3g}")
    level = between(random, 1, 400)
    response = 5 * diffusion * (math.pi / side) ** 2 + reaction
    ripple = random.choice([0.0, min(log_between(random, 1e-3, 1), 1e8 * reaction * level / response)])
    wave = f"{ripple}*cos(pi*x/{side})*cos(2*pi*y/{side})"
    source = f"{reaction * level} + {response}*{wave}"
    equation = Elliptic(str(diffusion), reaction=str(reaction))
    description = Description(equation, Box((0, side), (0, side)), source, {"rest": neumann()})
    # The wave's source sums to 0 only to rounding, and the level is that sum over the reaction.
    return Case(description, f"{level} + {wave}", {"mean": level}, 1 + response * ripple / (reaction * level))


def _weak_cooling(random: Random) -> Case:
    """A heated disk whose level only a tiny heat transfer fixes."""
    radius = log_between(random, 1e-3, 1)
    diffusion = log_between(random, 1, 400)
    alpha = float(f"{log_between(random, 1e-12, 1e-4) * diffusion / radius:.3g}")
    return _heated_disk(radius, diffusion, 2 * alpha * between(random, 1, 100) / radius, alpha, 0.0)


def _soft_foundation(random: Random) -> Case:
    """A free plate that sinks and tilts, without bending, under a load that varies linearly."""
    shape = shapes.polygon(random, 6)
    foundation = f"{log_between(random, 1e-12, 1e-2) / shape.size**4:.3g}"
    tilt = random.choice([0.0, between(random, -1, 1)]) / shape.size
    plane = f"({between(random, 1, 20)} + {tilt:.3g}*(x - 2*y))"
    return Case(Description(Plate(foundation=foundation), shape, f"{foundation}*{plane}", {"rest": FREE}), plane)


def _offset(random: Random) -> Case:
    """One of the other generated problems, with its solution scaled down and raised by a large constant."""
    kinds = ["blocks", "rough-edges", "holes", "materials", "point-loads", "mid-edge", "plate-slanted"]
    base = KINDS[random.choice(kinds)](random)
    level = random.choice([293.15, 293.15, 101325.0, -1e6])
    scale = log_between(random, 1e-6, 1)
    equation = base.equation
    lower = equation.foundation if isinstance(equation, Plate) else equation.reaction
    assert isinstance(lower, str)

    def raised_source(text: str) -> str:
        return f"{scale}*({text}) + ({lower})*({level})"

    def raised(condition: Condition) -> Condition:
        given = [f"{scale}*({text})" for text in condition.data]
        if condition.kind == "Robin":
            alpha = condition.data[0]
            given = [alpha, f"{given[1]} + ({alpha})*({level})"]
        elif condition.kind in ("Dirichlet", "Clamped", "SimplySupported"):
            given[0] = f"{level} + {given[0]}"
        return Condition(condition.kind, tuple(given))

    source = base.source or "0"
    if isinstance(source, str):
        source = raised_source(source)
    else:
        source = {key: raised_source(text) for key, text in source.items()}
    boundary = {key: raised(condition) for key, condition in base.boundary.items()}
    loads = {place: scale * size for place, size in base.point_loads.items()}
    return Case(replace(base, source=source, boundary=boundary, point_loads=loads), base=base, level=level, scale=scale)


def _heated_disk(radius: float, diffusion: float, source: float, alpha: float, ambient: float) -> Case:
    rim = ambient + source * radius / (2 * alpha)
    rise = source * radius**2 / (4 * diffusion)
    boundary: data.Boundary = {"rest": robin(str(alpha), f"{alpha}*{ambient}")}
    description = Description(Elliptic(str(diffusion)), Circle((0, 0), radius), str(source), boundary)
    probes = {
        "flux": -source * math.pi * radius**2,
        "mean": rim + rise / 2,
        "max": rim + rise,
        "max(flux)": source * radius / 2,
    }
    return Case(description, f"{rim} + {rise}*(1 - (x**2 + y**2)/{radius}**2)", probes)


def _cable(random: Random) -> Case:
    """In kelvin, with a heat transfer from that of still air to one that stands for a fixed temperature."""
    sizes = log_between(random, 1e-3, 0.5), log_between(random, 0.02, 400), log_between(random, 1e2, 1e6)
    return _heated_disk(*sizes, alpha=log_between(random, 5, 1e14), ambient=293.15)


def _wall(random: Random) -> Case:
    """Insulation with a metal foil or sheet in it, between warm air and cold."""
    width = between(random, 0.1, 0.5)
    start = between(random, 0.2 * width, 0.7 * width)
    end = start + log_between(random, 1e-4, 1e-2)
    soft, metal = between(random, 0.02, 1), between(random, 15, 400)
    inner, outer = between(random, 5, 10), between(random, 15, 30)
    flow = 30 / (1 / inner + (width - (end - start)) / soft + (end - start) / metal + 1 / outer)
    warm_face = 293.15 - flow / inner
    cold_face = 263.15 + flow / outer
    foil = Box((start, end), (0, 1))
    formula: dict[Key, str] = {
        Box((0, start), (0, 1)): f"{warm_face} - {flow / soft}*x",
        foil: f"{warm_face - flow * start / soft} - {flow / metal}*(x - {start})",
        "rest": f"{cold_face} + {flow / soft}*({width} - x)",
    }
    boundary: data.Boundary = {
        "left": robin(str(inner), f"{inner}*293.15"),
        "right": robin(str(outer), f"{outer}*263.15"),
        "rest": neumann(),
    }
    description = Description(Elliptic({foil: str(metal), "rest": str(soft)}), Box((0, width), (0, 1)), "0", boundary)
    return Case(description, formula, {"flux(left)": flow, "max(flux)": flow, "min": cold_face})


def _steel_disk(random: Random) -> Case:
    """A clamped round plate under a pressure, in newtons and metres."""
    radius = log_between(random, 5e-3, 2)
    rigidity = float(f"{2.1e11 * (radius * log_between(random, 0.003, 0.05)) ** 3 / 10.92:.4g}")
    pressure = log_between(random, 1e2, 1e6)
    sag = pressure * radius**4 / (64 * rigidity)
    description = Description(Plate(str(rigidity)), Circle((0, 0), radius), str(pressure), {"rest": clamped()})
    probes = {"max": sag, "mean": sag / 3, "max(moment)": pressure * radius**2 / 8}
    return Case(description, f"{sag}*(1 - (x**2 + y**2)/{radius}**2)**2", probes)


def _plank(random: Random) -> Case:
    """With ν = 0 and its long edges free, a plate bends exactly as a beam does."""
    width = log_between(random, 0.05, 2)
    span = float(f"{width * between(random, 4, 24):.3g}")
    rigidity = log_between(random, 1e2, 1e7)
    pressure = log_between(random, 1e2, 1e4)
    boundary: data.Boundary = {"left": supported(), "right": supported(), "rest": FREE}
    description = Description(Plate(str(rigidity), 0.0), Box((0, span), (0, width)), str(pressure), boundary)
    unit = pressure / (24 * rigidity)
    probes = {"max": 5 * unit * span**4 / 16, "mean": unit * span**4 / 5, "max(moment)": pressure * span**2 / 8}
    return Case(description, f"{unit}*x*({span}**3 - 2*{span}*x**2 + x**3)", probes)


def _electrodes(random: Random) -> Case:
    """A current enters an insulated disk at one point and leaves at another. Each has an image outside the disk."""
    radius = log_between(random, 0.01, 10)
    disk = Circle((0, 0), radius)
    conductivity = log_between(random, 1e-2, 6e7)
    current = log_between(random, 1e-3, 10)
    loads = {place_in(random, disk, 0.05): sign * current for sign in (1, -1)}
    terms = []
    for (x, y), size in loads.items():
        squared = (x**2 + y**2) / radius**2
        to_load = f"log({squared_distance((x, y))}/{radius}**2)"
        to_image = f"log(1 + ({squared}*(x**2 + y**2) - 2*({x}*x + {y}*y))/{radius}**2)"
        terms.append(f"{-size / (4 * math.pi * conductivity)}*({to_load} + {to_image} - {squared - 1})")
    description = Description(Elliptic(str(conductivity)), disk, "0", {"rest": neumann()}, loads)
    return Case(description, " + ".join(terms), {"mean": 0.0})


def _detuning(random: Random) -> float:
    return random.choice([-1, 1]) * log_between(random, 1e-11, 1e-3)


def _resonant_box(random: Random) -> Case:
    """A membrane or a simply supported plate, driven by two of its modes. The resonant one may be left out."""
    box = shapes.rectangle(random)
    power = random.choice([1, 1, 2])  # of the Laplacian
    resonant, other = random.sample([(1, 1), (2, 1), (1, 2), (3, 2)], 2)
    eigenvalues = {(i, j): (math.pi**2 * ((i / box.x[1]) ** 2 + j**2)) ** power for i, j in (resonant, other)}
    detuning = _detuning(random)
    squared = eigenvalues[resonant] * (1 + detuning)
    sizes = {resonant: random.choice([0.0, 1e-6, 1.0]), other: 1.0}
    modes = {(i, j): f"sin({i}*pi*x/{box.x[1]})*sin({j}*pi*y)" for i, j in sizes}
    source = " + ".join(f"{size}*{modes[mode]}" for mode, size in sizes.items())
    formula = " + ".join(f"{size / (eigenvalues[mode] - squared)}*{modes[mode]}" for mode, size in sizes.items())
    if power == 1:
        description = Description(Elliptic(reaction=str(-squared)), box, source, {"rest": dirichlet()})
    else:
        description = Description(Plate(foundation=str(-squared)), box, source, {"rest": supported()})
    return Case(description, formula, magnification=1 / abs(detuning))


def _resonant_disk(random: Random) -> Case:
    """An even load on a round membrane: u = (J₀(kr) / J₀(k) − 1) / k²."""
    detuning = _detuning(random)
    k = float(jn_zeros(0, 3)[random.randrange(3)]) * (1 + detuning)
    description = Description(replace(POISSON, reaction=f"-{k}**2"), Circle(), "1", {"rest": dirichlet()})
    flux = -2 * math.pi * float(j1(k) / j0(k)) / k
    return Case(description, f"(j0({k}*sqrt(x**2 + y**2))/{j0(k)} - 1)/{k}**2", {"flux": flux}, 1 / abs(detuning))


AnyCase = Case | intervals.IntervalCase
Maker = Callable[[Random], AnyCase]

# The makers of a family take turns.
FAMILIES: dict[str, list[Maker]] = {
    "reaction-by-region": [lambda random: _lower_terms(random, is_plate=False)],
    "foundation-by-region": [lambda random: _lower_terms(random, is_plate=True)],
    "nearly-floating": [_weak_reaction, _soft_foundation, _weak_cooling],
    "offset": [_offset],
    "units": [_cable, _wall, _plank, _electrodes, _steel_disk],
    "near-resonance": [_resonant_box, _resonant_disk, _resonant_box],
    "curved": [
        lambda random: Case(*curved.twisted_bar(random)),
        lambda random: Case(*curved.clamped_lid(random)),
        lambda random: Case(*curved.charge_beside_a_flower(random)),
    ],
    "engineering": [
        lambda random: Case(*structures.propped_disk(random)),
        lambda random: Case(*structures.wall_on_a_cantilever(random)),
        lambda random: Case(*structures.charge_above_a_cylinder(random)),
        lambda random: Case(*structures.source_beside_wood(random)),
    ],
    "interval": [*intervals.MAKERS],
}


def family_case(family: str, number: int) -> AnyCase:
    """Any number gives a problem. The benchmark takes those below `PER_FAMILY`."""
    makers = FAMILIES[family]
    return makers[number % len(makers)](Random(f"{family} {number}"))
