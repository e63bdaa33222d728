"""The headline numbers of a solution, each to the digits that can be trusted."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pages.parts.controls import problem_state
from pages.parts.controls.draft.parameters import plate_names
from pages.parts.controls.units import field_unit, flow_unit, time_unit
from pages.parts.solve import wording
from pages.parts.solve.solved import Solved
from pages.parts.solve.wording import Wording
from rnn_core import Problem
from rnn_core.geometry.edges import Pair
from rnn_core.reports import inspection
from rnn_core.reports.answer import Answer
from rnn_core.solver.answers.digits import HasError, supported_text

_LEAST_ERROR = 5e-11  # more than ten digits would not fit a phone. The point below the picture gives them all
_PLACE_DIGITS = 3
_MOST_NAMES = 3
_MEGA = 1e6
_THIN_PLATE = 0.5  # beyond this deflection, in thicknesses, a plate stretches as well as bends


@dataclass(frozen=True)
class Card:
    label: str
    number: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Headline:
    """remarks: what the numbers cannot say for themselves."""

    cards: list[Card]
    remarks: list[str]


def headline(solved: Solved, words: Wording) -> Headline:
    answers = {answer.name: answer for answer in solved.answer(inspection.headlines)}
    if words is wording.PLATE:
        found = _of_plate(answers, solved.problem)
    elif words is wording.HEAT:
        found = _of_heat(answers, solved.answer(inspection.outflows), solved.problem)
    else:
        found = Headline([_card(answer.label, answer, solved.problem) for answer in answers.values()], [])
    if solved.time is not None:
        when = f"t = {solved.time:.6g} {time_unit()}".strip()
        found.cards[:] = [replace(card, note=", ".join(filter(None, [card.note, when]))) for card in found.cards]
    if solved.problem.floating:
        mean = "0" if solved.problem.exact is None else "that of the exact solution"
        found.remarks.append(f"No edge fixes the level of u, so this is the solution whose mean is {mean}.")
    infinite = [answer for answer in answers.values() if answer.infinite]
    if infinite:
        found.remarks.append(
            "An infinite value belongs to the model, with its sharp corners, sudden changes and loads on a point. "
            "Round the corner or spread the load for a finite one. Values elsewhere hold."
        )
    return found


def heat_flows(solved: Solved) -> list[Answer]:
    """a ∂u/∂n over each edge, which is the heat that enters there."""
    return solved.answer(inspection.edge_fluxes)


def thickness(problem: Problem) -> float | None:
    """The plate's own, or else the h of parameters E, nu and h that give its rigidity throughout."""
    given = problem.parameters
    if names := plate_names(problem_state.draft().declared()):
        return given[names["h"]]
    if not {"E", "nu", "h"} <= given.keys() or problem.equation.by_region or abs(given["nu"]) >= 1:
        return None
    rigidity = given["E"] * given["h"] ** 3 / (12 * (1 - given["nu"] ** 2))
    return given["h"] if math.isclose(rigidity, problem.equation.stiffness(0.0, 0.0)) else None


def number(answer: HasError, factor: float = 1.0) -> str:
    """The trustworthy digits of the answer times the factor."""
    value = factor * answer.value
    error = max(abs(factor) * answer.error, _LEAST_ERROR * abs(value))
    return supported_text(value, error, answer.is_sure).replace("-", "−")


def _of_plate(answers: Mapping[str, Answer], problem: Problem) -> Headline:
    deflection = answers["deflection"]
    moment = answers["moment"]
    cards = [
        _card("Largest deflection", deflection, problem, field_unit("u")),
        _card("Largest moment", moment, problem, field_unit("moment")),
    ]
    remarks = []
    if h := thickness(problem):
        stress = number(moment, 6 / h**2 / _MEGA)
        cards.append(Card("Largest bending stress", stress, "" if moment.infinite else "MPa", "6 M / h²"))
        if abs(deflection.value) > _THIN_PLATE * h:
            remarks.append(
                f"The deflection is {abs(deflection.value) / h:.2g} times the thickness. This theory leaves out "
                "stretching, which stiffens a real plate that bends so far."
            )
    return Headline(cards, remarks)


def _of_heat(answers: Mapping[str, Answer], flows: Sequence[Answer], problem: Problem) -> Headline:
    degrees = field_unit("u")
    cards = [
        _heat_lost(flows),
        _card("Highest temperature", answers["max"], problem, degrees),
        _card("Lowest temperature", answers["min"], problem, degrees),
        _card("Largest heat flux", answers["flux"], problem, field_unit("flux")),
    ]
    return Headline(cards, [])


def _heat_lost(flows: Sequence[Answer]) -> Card:
    """All the heat that leaves, even through an edge that gains more elsewhere."""
    leaving = [flow for flow in flows if flow.text != "0"]
    if not leaving:
        return Card("Heat lost", "0", flow_unit(), "no heat leaves through an edge")
    total = inspection.heat_lost(leaving)
    names = ", ".join(flow.name for flow in leaving) if len(leaving) <= _MOST_NAMES else f"{len(leaving)} edges"
    return Card("Heat lost", number(total), "" if total.infinite else flow_unit(), f"through {names}")


def _card(label: str, answer: Answer, problem: Problem, unit: str = "") -> Card:
    note = f"at {_place(answer.place, problem)}" if answer.place else ""
    return Card(label, number(answer), "" if answer.infinite else unit, note)


def _place(place: Pair, problem: Problem) -> str:
    """To a small share of the domain's extent along each axis."""
    coordinates = []
    for value, half in zip(place, problem.domain.half, strict=True):
        decimals = _PLACE_DIGITS - math.floor(math.log10(2 * half))
        coordinates.append(f"{round(value, decimals) + 0.0:.12g}".replace("-", "−"))
    return f"({', '.join(coordinates)})" if "y" in problem.domain.axes else f"x = {coordinates[0]}"
