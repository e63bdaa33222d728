"""Seeded problems without an exact solution. A problem's number is its seed, and the kinds take turns.

None is chosen or dropped by how RNN Lab does on it.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random

import numpy as np
import shapely
from scipy.special import jn_zeros

from benchmarks.problems import random_data as data
from benchmarks.problems import random_shapes as shapes
from benchmarks.problems.description import (
    BIHARMONIC,
    FREE,
    POISSON,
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
from benchmarks.problems.random_shapes import Straight, between, log_between, place_in
from benchmarks.problems.shapes import Circle, Outline, Shape

_L_SHAPE = Outline(((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)))
_L_EIGENVALUE = 9.6397238440219  # its lowest, with u = 0 all round


def _poisson(random: Random, shape: Straight) -> Description:
    return Description(POISSON, shape, data.smooth(random, shape, derivatives=2), data.usual(random, shape))


def _biharmonic(random: Random, shape: Straight) -> Description:
    choice = random.random()
    if choice < 0.15:
        return Description(BIHARMONIC, shape, "0", data.bent(random, shape))
    boundary = data.supports(random, shape)
    if choice < 0.3:
        boundary[random.choice(list(shape.sides))] = supported(f"{shape.size**2 / 100:.3g}")
    return Description(BIHARMONIC, shape, data.load(random, shape), boundary)


def _plate(random: Random) -> Plate:
    return Plate(str(log_between(random, 0.1, 100)), random.choice([0.3, 0.3, 0.0, 0.2, 0.45]))


def _either(random: Random, shape: Straight) -> Description:
    """Poisson's equation two times in three, and otherwise a plate."""
    return _poisson(random, shape) if random.random() < 2 / 3 else _biharmonic(random, shape)


def _rough_source(random: Random) -> Description:
    shape = shapes.polygon(random, 6)
    if random.random() < 0.7:
        start = Description(POISSON, shape, boundary={"rest": dirichlet()})
    else:
        start = Description(BIHARMONIC, shape, boundary=data.supports(random, shape))
    if random.random() < 0.35:
        place = place_in(random, shape, 0.05)
        width = log_between(random, shape.size / 1000, shape.size / 50)
        peak = f"exp(-{squared_distance(place)}/(2*{width}**2))/{width}**2"
        return replace(start, source=f"{peak} + {1 / shape.size**2:.3g}", peaks=((place, width),))
    source, outline = data.rough(random, shape)
    return replace(start, source=source, breaks=(outline,))


def _rough_edges(random: Random) -> Description:
    shape = Circle() if random.random() < 0.25 else shapes.polygon(random, 6)
    at, _ = place_in(random, shape, 0.05)
    offset = f"(x{-at:+})/{shape.size:.3g}"
    rough = random.choice([f"step({offset})", f"abs({offset})", f"max({offset}, 0)", f"sqrt(abs({offset}))"])
    alpha = log_between(random, 1 / shape.size, 1000 / shape.size)
    conditions = [dirichlet(rough), dirichlet(rough), robin(str(alpha), rough), robin(f"{alpha}*step({offset})", "1")]
    boundary: data.Boundary = {"rest": random.choice(conditions)}
    return Description(POISSON, shape, "0", boundary, breaks=(data.right_of(shape, at),))


def _holes(random: Random) -> Description:
    shape, holes = shapes.with_holes(random)
    boundary: data.Boundary = {hole: data.condition(random, shape) for hole in holes}
    boundary["rest"] = data.condition(random, shape, holding=True)
    return Description(POISSON, shape, data.load(random, shape), boundary)


def _arcs(random: Random) -> Description:
    shape, rim = shapes.with_arcs(random)
    boundary: data.Boundary = {"rest": data.condition(random, shape, holding=True)}
    if rim:
        boundary = {rim: data.condition(random, shape)} | boundary
    return Description(POISSON, shape, data.load(random, shape), boundary)


def _curved_plate(random: Random) -> Description:
    boundary: data.Boundary = {}
    if random.random() < 0.55:
        shape, holes = shapes.with_holes(random, most=2)
        boundary = {hole: random.choice([FREE, FREE, clamped(), supported()]) for hole in holes}
    else:
        shape, _ = shapes.with_arcs(random)
    boundary["rest"] = random.choice([clamped(), supported()])
    return Description(_plate(random), shape, data.load(random, shape), boundary)


def _materials(random: Random) -> Description:
    shape = shapes.polygon(random, 6)
    region = data.region_in(random, shape)
    if random.random() < 0.2:
        plate = replace(_plate(random), rigidity={region: str(log_between(random, 0.05, 20)), "rest": "1"})
        return Description(plate, shape, "1", data.supports(random, shape))
    diffusion: dict[Key, str] = {region: str(log_between(random, 1e-3, 1e3))}
    if random.random() < 0.4:
        layer = data.right_of(shape, place_in(random, shape, 0.05)[0])
        diffusion[layer] = str(log_between(random, 0.1, 10))
    diffusion["rest"] = "1"
    heat = data.smooth(random, shape, derivatives=2)
    source: dict[Key, str] = {region: heat, "rest": random.choice(["0", heat])}
    return Description(Elliptic(diffusion), shape, source, data.usual(random, shape))


def _variable(random: Random) -> Description:
    shape = shapes.polygon(random)
    wave = data.wave(random, shape)
    diffusion = random.choice([f"1 + {between(random, 0.3, 0.8)}*{wave}", f"exp({between(random, 0.5, 2)}*{wave})"])
    strength = log_between(random, 1 / shape.size**2, 1000 / shape.size**2)
    reaction = random.choice(["0", str(strength), f"{strength}*(1.5 + {data.wave(random, shape)})"])
    return replace(_poisson(random, shape), equation=Elliptic(diffusion, reaction=reaction), wavelength=shape.size / 3)


def _convection(random: Random) -> Description:
    shape = shapes.polygon(random, 6)
    peclet = log_between(random, 5, 200)
    diffusion = f"{shape.size / peclet:.3g}"
    heading = random.uniform(0, 2 * math.pi)
    velocity = round(math.cos(heading), 2), round(math.sin(heading), 2)
    boundary: data.Boundary = {}
    for name, ends in shape.sides.items():
        inflow = np.dot(data.normal_of(ends), velocity) < 0
        value = dirichlet(random.choice(["0", data.smooth(random, shape)]))
        boundary[name] = value if inflow else random.choice([value, neumann()])
    shear = random.choice(["", f"*(1 + 0.5*{data.wave(random, shape)})"])
    equation = Elliptic(diffusion, (f"{velocity[0]}{shear}", f"{velocity[1]}{shear}"))
    source = data.smooth(random, shape, derivatives=1)
    return Description(equation, shape, source, boundary, wavelength=16 * shape.size / peclet)


def _helmholtz(random: Random) -> Description:
    shape = shapes.polygon(random)
    wavenumber = log_between(random, 4 / shape.size, 50 / shape.size)
    equation = Elliptic(reaction=f"-{wavenumber}**2")
    return replace(_poisson(random, shape), equation=equation, wavelength=2 * math.pi / wavenumber)


def _near_resonance(random: Random) -> Description:
    """The squared wavenumber misses an eigenvalue by between a hundredth and a millionth of it."""
    box = shapes.rectangle(random)
    box_eigenvalue = math.pi**2 * ((random.randint(1, 4) / box.x[1]) ** 2 + random.randint(1, 3) ** 2)
    disk_eigenvalue = float(jn_zeros(random.randint(0, 2), 2)[random.randint(0, 1)]) ** 2
    choices: list[tuple[Shape, float, data.Boundary]] = [
        (box, box_eigenvalue, {"rest": dirichlet()}),
        (box, box_eigenvalue, {"rest": neumann()}),
        (Circle(), disk_eigenvalue, {"rest": dirichlet()}),
        (_L_SHAPE, _L_EIGENVALUE, {"rest": dirichlet()}),
    ]
    shape, eigenvalue, boundary = random.choice(choices)
    squared = eigenvalue * (1 + random.choice([-1, 1]) * log_between(random, 1e-6, 1e-2))
    source = f"1 + {data.wave(random, shape)}"
    wavelength = 2 * math.pi / math.sqrt(squared)
    return Description(Elliptic(reaction=f"-{squared:.12g}"), shape, source, boundary, wavelength=wavelength)


def _free_edges(random: Random) -> Description:
    shape = shapes.polygon(random, 6)
    plate = _plate(random)
    boundary = data.partly_free(random, shape)
    if random.random() < 0.25:
        plate = replace(
            plate, rigidity="1", foundation=str(log_between(random, 10 / shape.size**4, 1e4 / shape.size**4))
        )
    return Description(plate, shape, data.load(random, shape), boundary)


def _point_loads(random: Random) -> Description:
    shape = shapes.polygon(random, 6)
    loads = {place_in(random, shape, 0.02): between(random, 0.5, 2) for _ in range(random.randint(1, 2))}
    choice = random.random()
    if choice < 0.5:
        equation = random.choice([POISSON, POISSON, Elliptic("2", reaction=f"{20 / shape.size**2:.3g}")])
        return Description(equation, shape, "0", data.usual(random, shape), loads)
    if choice < 0.85:
        boundary = random.choice([data.supports, data.partly_free])(random, shape)
        return Description(_plate(random), shape, "0", boundary, loads)
    on_the_edge = {(between(random, 0.2, 0.6), 0.0): 1.0}
    return Description(_plate(random), shapes.rectangle(random), "0", {"top": clamped(), "rest": FREE}, on_the_edge)


def _mid_edge(random: Random) -> Description:
    shape = shapes.polygon(random, 6)
    part = data.part_of_a_side(random, shape)
    if random.random() < 0.65:
        pair = [dirichlet(data.smooth(random, shape)), random.choice([neumann(), robin(f"{5 / shape.size:.3g}")])]
        random.shuffle(pair)
        return Description(POISSON, shape, data.smooth(random, shape, derivatives=2), {part: pair[0], "rest": pair[1]})
    on_part, on_rest = random.choice(
        [(clamped(), supported()), (FREE, clamped()), (FREE, supported()), (clamped(), FREE)]
    )
    return Description(_plate(random), shape, "1", {part: on_part, "rest": on_rest})


def _all_flux(random: Random) -> Description:
    shape = shapes.polygon(random)
    fluxes = {name: random.choice([0.0, between(random, -2, 2)]) for name in shape.sides}
    boundary: data.Boundary = {name: neumann(str(flux)) for name, flux in fluxes.items()}
    if random.random() < 0.35:
        reaction = log_between(random, 1e-3 / shape.size**2, 100 / shape.size**2)
        return Description(Elliptic(reaction=str(reaction)), shape, data.wave(random, shape), boundary)
    polygon = shapely.Polygon(shape.vertices)
    inflow = sum(fluxes[name] * math.dist(*ends) for name, ends in shape.sides.items())
    balanced = f"{-inflow / polygon.area} + (x{-polygon.centroid.x:+})/{shape.size**2:.3g}"
    return Description(POISSON, shape, balanced, boundary)


KINDS: dict[str, Callable[[Random], Description]] = {
    "blocks": lambda random: _poisson(random, shapes.blocks(random)),
    "plate-blocks": lambda random: _biharmonic(random, shapes.blocks(random, 8)),
    "slanted": lambda random: _poisson(random, shapes.slanted(random)),
    "plate-slanted": lambda random: _biharmonic(random, shapes.slanted(random, 6)),
    "short-edges": lambda random: _either(random, shapes.with_short_edges(random)),
    "thin": lambda random: _either(random, shapes.thin(random)),
    "rough-source": _rough_source,
    "rough-edges": _rough_edges,
    "holes": _holes,
    "arcs": _arcs,
    "plate-curved": _curved_plate,
    "materials": _materials,
    "variable": _variable,
    "convection": _convection,
    "helmholtz": _helmholtz,
    "resonance": _near_resonance,
    "free-edges": _free_edges,
    "point-loads": _point_loads,
    "mid-edge": _mid_edge,
    "all-flux": _all_flux,
}
COUNT = 11 * len(KINDS)


def kind_of(number: int) -> str:
    return list(KINDS)[number % len(KINDS)]


def generated(number: int) -> Description:
    """Any number gives a problem. The benchmark takes those below `COUNT`."""
    return KINDS[kind_of(number)](Random(number))
