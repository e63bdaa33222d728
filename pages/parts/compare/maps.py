"""The methods' maps, side by side, with the slider that runs through their sizes in the browser.

The message holds every number and label of every step, so that the script has only to hand them to Plotly.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import streamlit as st

from pages.parts import views
from pages.parts.compare import plotting
from pages.parts.compare.display import Display
from pages.parts.compare.message import Arrays, packed
from pages.parts.screen_words import on_screen
from pages.parts.widgets.component import from_files
from rnn_core import Problem
from rnn_core.figures import comparison as figures
from rnn_core.figures.style import FLOOR, Spec, look_of, plain
from rnn_core.reports import pictures
from rnn_core.reports.comparison import Comparison, Frame, Outcome, exact_picture
from rnn_core.reports.pictures import Picture
from rnn_core.solver.methods import method_of
from rnn_core.solver.settings import METHODS

_NAMES = {"error": "|û − u|", "computed": "û", "exact": "u"}
_draw = from_files(__file__, "plotting.js", "message.js", "fields.js", "placing.js", "lines.js")


def show(shown: Comparison, display: Display) -> None:
    message = _message_of_lines if display.as_lines else _message
    _draw(key="maps", data=message(shown, display), on_keep_change=_keep)


def _keep() -> None:
    """The user has asked for the M that the slider shows."""
    st.session_state["m"] = str(st.session_state["maps"].get("keep"))


def _message(shown: Comparison, display: Display) -> bytes:
    arrays = Arrays()
    problem = shown.problem
    exact = exact_picture(problem) if display.view == "exact" else None
    steps, home = _steps(shown)
    cells = pictures.lattice(problem.domain, fine=True)
    name = _NAMES[display.view]
    field = figures.heatmap(cells.x, cells.y, name, of_errors=display.view == "error")
    overlays = [_overlays(outcome, display) for outcome in shown.outcomes.values()]
    header = {
        "plotly": plotting.SETUP,
        "figure": figures.maps(problem, overlays, field),
        "name": name,
        "measure": display.measure,
        "absolute": display.view == "error",
        "shared": display.shared,
        "box": problem.domain.box,
        "lattices": {"fine": _lattice(problem, True, arrays), "coarse": _lattice(problem, False, arrays)},
        "cards": [_card(shown, method, display, arrays) for method in shown.runs],
        "steps": [_step(shown, size, frames, display, exact, arrays) for size, frames in steps.items()],
        "home": list(steps).index(home) if steps else 0,
    }
    return packed(header, arrays)


def _message_of_lines(shown: Comparison, display: Display) -> bytes:
    """On a steady interval: curves of û and of the error, on axes that stay still from step to step."""
    arrays = Arrays()
    domain = shown.problem.domain
    steps, home = _steps(shown)
    exact = exact_picture(shown.problem)
    panels = []
    for method, outcome in shown.outcomes.items():
        frame = outcome.frame
        largest_errors = [each.errors.half for each in shown.frames(method) if each.errors]
        points = pictures.places_along_x(domain, outcome.points) if display.points else np.empty(0)
        sides = pictures.places_along_x(domain, frame.patches) if display.patches else np.empty(0)
        panels.append(figures.Panel(method, pictures.along_x(domain, frame.values)[1], largest_errors, points, sides))

    def drawn(frame: Frame) -> Spec:
        x, values = pictures.along_x(domain, frame.values)
        lines = {"x": arrays.add(x), "value": arrays.add(values)}
        if frame.errors:
            lines["error"] = arrays.add(np.maximum(abs(pictures.along_x(domain, frame.errors)[1]), FLOOR))
        return {"lines": lines}

    exact_line = pictures.along_x(domain, exact) if exact else None
    header = {
        "plotly": plotting.SETUP,
        "figure": figures.lines(domain, panels, exact_line, display.shared, display.log),
        "rows": 2 if exact else 1,
        "name": "û and its error" if exact else "û",
        "measure": display.measure,
        "shared": display.shared,
        "cards": [_card(shown, method, display, arrays) for method in shown.runs],
        "steps": [
            _labelled(size, frames, {method: drawn(frame) for method, frame in frames.items()})
            for size, frames in steps.items()
        ],
        "home": list(steps).index(home) if steps else 0,
    }
    return packed(header, arrays)


def _steps(shown: Comparison) -> tuple[dict[int, dict[str, Frame]], int]:
    """At each size, every method's largest frame that is no larger. Also the size of the step that was asked for.

    The sizes are the networks' values of M, the rounds of RNN-Patches, and the unknowns of the other methods.
    """
    frames = {method: shown.frames(method) for method in shown.outcomes}
    if not frames:
        return {}, 0
    sizes = {frame.size for own in frames.values() for frame in own}
    steps: dict[int, dict[str, Frame]] = {}
    for size in sorted(sizes):
        steps[size] = {}
        for method, own in frames.items():
            reached = [frame for frame in own if frame.size <= size]
            steps[size][method] = reached[-1] if reached else own[0]
    home = max(outcome.frame.size for outcome in shown.outcomes.values())
    steps[home] = {method: outcome.frame for method, outcome in shown.outcomes.items()}
    return steps, home


def _overlays(outcome: Outcome, display: Display) -> list[str]:
    overlays = []
    if display.patches and len(outcome.frame.patches):
        overlays.append("patches")
    if display.points and len(outcome.points):
        overlays.append("points")
    return overlays


def _lattice(problem: Problem, fine: bool, arrays: Arrays) -> Spec:
    filled = pictures.lattice(problem.domain, fine).filled
    return {"side": len(filled), "filled": arrays.add(np.packbits(filled))}


def _card(shown: Comparison, method: str, display: Display, arrays: Arrays) -> Spec:
    look = look_of(method)
    card: Spec = {"method": method, "name": METHODS[method], "colour": look.colour, "glyph": look.glyph}
    card["title"] = plain(card["name"])  # for Plotly, which reads HTML
    if method in shown.refusals:
        return card | {"refusal": on_screen(shown.refusals[method])}
    outcome = shown.outcomes[method]
    card["time"] = views.duration(outcome.frame.seconds)
    card["note"] = _note(shown.problem, method)
    if display.points:
        card["points"] = arrays.add(outcome.points)
    return card


def _note(problem: Problem, name: str) -> str:
    """Where a method that is not the paper's comes from. The paper has RNN-BP on rectangles only."""
    method = method_of(name)
    if method.is_one_network:
        return "our extension" if method == "bp" and not problem.domain.corners else ""
    return "our extension" if method.refines else "your own" if method.is_own else "baseline"


def _step(
    shown: Comparison, size: int, frames: Mapping[str, Frame], display: Display, exact: Picture | None, arrays: Arrays
) -> Spec:
    drawn = {method: exact or _picture(frame, display) for method, frame in frames.items()}
    shared = _scale(drawn.values(), display)
    maps = {}
    for method, frame in frames.items():
        picture = drawn[method]
        maps[method] = {
            "scale": shared if display.shared else _scale([picture], display),
            "lattice": "fine" if picture.fine else "coarse",
            "codes": arrays.add(picture.codes),
            "middle": picture.middle,
            "half": picture.half,
            "power": picture.power,
            "onOwnPoints": len(frame.patches) > 0 and frame is not shown.outcomes[method].frame,
            "patches": arrays.add(frame.patches) if display.patches and len(frame.patches) else None,
        }
    return _labelled(size, frames, maps)


def _labelled(size: int, frames: Mapping[str, Frame], drawn: Mapping[str, Spec]) -> Spec:
    """A step of the slider: what is drawn for each method, with the numbers of its heading."""
    maps = {}
    for method, frame in frames.items():
        heading = {"size": frame.size, "error": views.scientific(frame.error), "details": _details(method, frame)}
        maps[method] = heading | drawn[method]
    if not all(method_of(method).rows for method in frames):
        return {"size": size, "label": f"{size:,} unknowns", "keep": False, "maps": maps}
    return {"size": size, "label": f"M = {size}", "keep": True, "maps": maps}


def _picture(frame: Frame, display: Display) -> Picture:
    return frame.errors if frame.errors and display.view == "error" else frame.values


def _scale(drawn: Iterable[Picture], display: Display) -> Spec:
    extremes = []
    for picture in drawn:
        least = 0.0 if display.view == "error" else picture.middle - picture.half
        extremes.append((least, picture.middle + picture.half))
    return figures.colour_scale(extremes, display.log)


def _details(method: str, frame: Frame) -> list[str]:
    details = []
    if frame.errors:
        details.append(f"max {views.scientific(frame.errors.half, 1)}")
    count = len(frame.patches) // 2
    if count:
        details.append("1 patch" if count == 1 else f"{count:,} patches")
    elif not method_of(method).rows:
        details.append(f"{frame.size:,} unknowns")
    return details
