"""Seeded problems on ellipses and flowers, stated by their data, each with a closed form and probes that follow."""

import math
from random import Random

from benchmarks.problems.description import BIHARMONIC, POISSON, Description, clamped, dirichlet
from benchmarks.problems.random_shapes import between, log_between
from benchmarks.problems.shapes import Flower, Oval

Made = tuple[Description, str, dict[str, float]]  # the problem, its solution, and the true values of some probes


def _oval(random: Random) -> tuple[Oval, str]:
    """An ellipse, and the quadratic that is 1 at its centre and 0 on its rim."""
    a = log_between(random, 1e-2, 1e2)
    oval = Oval(a, a * log_between(random, 0.1, 3))
    return oval, f"(1 - (x/{oval.a})**2 - (y/{oval.b})**2)"


def twisted_bar(random: Random) -> Made:
    oval, bubble = _oval(random)
    peak = 1 / (1 / oval.a**2 + 1 / oval.b**2)
    area = math.pi * oval.a * oval.b
    probes = {"mean(u^2)": peak**2 / 3, "integral(u_x^2 + u_y^2)": peak * area, "integral(u_n, ellipse)": -2 * area}
    return Description(POISSON, oval, "2", {"rest": dirichlet()}), f"{peak}*{bubble}", probes


def clamped_lid(random: Random) -> Made:
    oval, bubble = _oval(random)
    peak = 1 / (24 / oval.a**4 + 16 / (oval.a * oval.b) ** 2 + 24 / oval.b**4)
    probes = {"mean(laplacian^2)": peak / 3, "max(laplacian, ellipse)": 8 * peak / min(oval.a, oval.b) ** 2}
    return Description(BIHARMONIC, oval, "1", {"rest": clamped()}), f"{peak}*{bubble}**2", probes


def charge_beside_a_flower(random: Random) -> Made:
    """The charge lies outside, on the line through a dent."""
    flower = Flower(random.randint(3, 8), between(random, 0.05, 0.3))
    radius = 1 - flower.dent + between(random, 0.1, 0.6)
    x, y = radius * math.cos(math.pi / flower.petals), radius * math.sin(math.pi / flower.petals)
    solution = f"log((x - {x})**2 + (y - {y})**2)"
    probes = {"mean(u, disk(0, 0, 0.5))": 2 * math.log(radius), "max(u, disk(0, 0, 0.5))": 2 * math.log(radius + 0.5)}
    return Description(POISSON, flower, "0", {"rest": dirichlet(solution)}), solution, probes
