"""The numbers that the Solve page shows of a solution on an interval, all at one time."""

from dataclasses import replace

from rnn_core.geometry.shapes import ENDS
from rnn_core.problem.problem import Problem
from rnn_core.reports.answer import Answer, FieldName, tidy_place
from rnn_core.solver.answers import interval
from rnn_core.solver.answers.fields import symbol_of
from rnn_core.solver.answers.interval_probes import question
from rnn_core.solver.solution import Solution
from rnn_core.solver.space import Assessment


def fields_of(problem: Problem) -> dict[str, FieldName]:
    names = {"u": FieldName("Solution", "u")}
    if not interval.why_absent("flux", problem):
        names["flux"] = FieldName("Flux", "|a ∂u/∂x|")
    if not interval.why_absent("moments", problem):
        names["mx"] = FieldName("Moment", "M")
    names["u_x"] = FieldName("Slope", "∂u/∂x")
    if problem.until is not None:
        names["u_t"] = FieldName("Rate", "∂u/∂t")
    return names | {"residual": FieldName("Residual", symbol_of("residual"))}


def headlines(solution: Solution, assessment: Assessment, time: float) -> list[Answer]:
    """A beam has its largest deflection and moment, and any other equation its extremes and its mean."""
    problem = solution.problem

    def answer(name: str, label: str, probe: str, quantity: str) -> Answer:
        asked = question(problem, probe, [quantity], time, {})
        places = asked.answer(solution.fit)[2]
        place = tidy_place((places[0], time), problem.domain) if places else None
        return Answer.of(name, label, asked.estimated(solution.fit, assessment), place)

    highest = answer("max", "Highest u", "max", "u")
    lowest = answer("min", "Lowest u", "min", "u")
    if problem.equation.bends and "mx" in fields_of(problem):
        farthest = max(highest, lowest, key=lambda extreme: abs(extreme.value))
        deflection = replace(farthest, name="deflection", label="Largest deflection")
        return [deflection, answer("moment", "Largest moment", "max", "moment")]
    answers = [highest, lowest, answer("mean", "Mean of u", "mean", "u")]
    if "flux" in fields_of(problem):
        answers.append(answer("flux", "Largest flux density", "max", "flux"))
    return answers


def at_point(solution: Solution, name: str, x: float, assessment: Assessment, time: float) -> Answer:
    problem = solution.problem
    number = question(problem, name, [repr(x)], time, {}).estimated(solution.fit, assessment)
    return Answer.of(name, fields_of(problem)[name].symbol, number, (x, time))


def end_fluxes(solution: Solution, assessment: Assessment, time: float, outflow: bool) -> list[Answer]:
    """a ∂u/∂n at each end, or with `outflow`, max(−a ∂u/∂n, 0)."""
    problem = solution.problem
    if "flux" not in fields_of(problem):
        return []
    answers = []
    for end in ENDS:
        number = question(problem, "flux", [end], time, {}).estimated(solution.fit, assessment)
        answers.append(Answer.of(end, end, replace(number, value=max(-number.value, 0.0)) if outflow else number))
    return answers
