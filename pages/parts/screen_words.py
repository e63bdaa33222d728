"""The library's messages in the words of the screen.

The library speaks to programmers, of `max_patches` and `Plate(poisson_ratio=0.3)`. A page says "Most patches" and
"choose Plate". Every message passes through `on_screen`, so a phrase needs one entry here for all pages.
"""

import re

from pages.parts.controls import problem_state
from rnn_core.solver.settings import FIELDS

# Whole phrases, which may hold quotes of their own.
_PHRASES = {
    r"(Use|State the equation as) Plate\([^()]*\)(?: as the equation)?": "Choose Plate under Equation",
    r"which 'biharmonic' does not have": "which Biharmonic does not have",
    r"Every part needs one, and 'rest' gives it .*?\.": "Add one with “Another condition on…”.",
    r"Add the key 'rest' for all that no shape selects": "Fill in the box that ends in “elsewhere”",
    r"Give each material as a shape, as in \{.*?\}": "Give each material its shape with “Add a material”",
    r"Give one number for each region, as in \{.*?\}": "Give each region one number, with “Add a material”",
    r"Use a shape such as Disk\(.*?\), or 'rest'": "Use a shape",
    r"The key '?rest'? selects nothing: other keys take all the boundary": "No edge is left for Other edges",
    r"The key (.*?) selects nothing": r"The condition on \1 has no place",
    r"(?<!['\w])SimplySupported\([^()]*\)": "Simply supported",
    r"(?<!['\w])(Dirichlet|Neumann|Robin|Clamped|Free|Plate)\([^()]*\)": r"\1",
    r"(?<!['\w])Elliptic\([^()]*\)": "General",
    r"so it needs until, the time at which to stop, and initial, .*?\.": "so choose Over time, or take that term out.",
    r"Add one, or leave out until": "Add one, or choose Steady",
    r"The final time, until,": "The final time",
    r"Time runs from 0 to until, which": "The final time",
    r"\b([Ww])ith until, t is time": r"Over time, t is time",
    r"if until is given": "over time",
    r"the problem has no until": "the problem is steady",
    r"Write it as convection=\(b, 0\)": "Make its second part 0",
    r"(?<!['\w])Periodic\(\)": "Periodic",
    r"points='gauss' keeps": "choosing Gauss under Points keeps",
    r" Use tune\(problem\) for an accurate solution\.": " The Solve page tunes it for an accurate solution.",
    r"Add method='patches', or use tune=\.?": "Add RNN-Patches to the methods, or turn on Tune each run.",
    r"For no hidden layer, write \(\)": "For no hidden layer, write none",
    r"a smaller n, m or": "a smaller N, M or",
    r"\b(Lower|lower|Raise|raise|[Cc]hange|smaller|larger) rm\b": r"\1 Rₘ",
    r"\b(Lower|lower|Raise|raise|smaller|larger) n\b": r"\1 N",
    r"\b(Lower|lower|Raise|raise|smaller|larger) m\b": r"\1 M",
}
# Names, which stay as they are within quotes: there they are the user's own text.
_NAMES = {name: entry.label for name, entry in FIELDS.items() if "_" in name} | {
    "time_budget": "Seconds a run",
    "poisson_ratio": "Poisson's ratio",
    "simply_supported": "simply supported",
    "The Robin alpha": "Robin's α",
    "negative alpha": "negative α",
    "has alpha above": "has α above",
    "The Dirichlet value": "The value of u",
    "The Neumann flux": "The flux",
    "The simply supported laplacian": "The edge's moment",
}
_OF_PHYSICS = {
    "heat": {
        "The diffusion": "The conductivity",
        "The source": "The heat source",
        "The Dirichlet value": "The temperature",
        "The Neumann flux": "The heat flow q",
        "The Robin alpha": "The coefficient h",
        "The Robin value": "The air temperature times h",
        "negative alpha": "negative h",
        "has alpha above": "has h above",
        "has a flux (Neumann) condition": "is insulated or has a given heat flow",
        "Balance them, give an edge a Dirichlet or Robin condition, or add a reaction": (
            "Balance them, or set an edge to Temperature or Convection"
        ),
    },
    "plate": {"The source": "The pressure"},
}
_QUOTED = r"(?<!\w)'[^']*'(?!\w)"


def on_screen(message: str) -> str:
    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words, message)
    names = _NAMES | _OF_PHYSICS.get(problem_state.draft().physics.data, {})
    pattern = rf"{_QUOTED}|\b(?:{'|'.join(map(re.escape, names))})\b"
    return re.sub(pattern, lambda match: names.get(match[0], match[0]), message)
