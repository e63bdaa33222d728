"""Studies that show what a parameter study is for. Each is the text of a study file, and takes seconds."""

from dataclasses import dataclass
from functools import cached_property

from rnn_core.study.files.study_toml import read_study_toml
from rnn_core.study.study import Study


@dataclass(frozen=True)
class ReadyStudy:
    """`metric` and `across` are the columns to plot, up and across."""

    name: str  # in a link
    title: str
    about: str
    metric: str
    across: str
    toml: str

    @cached_property
    def study(self) -> Study:
        return read_study_toml(self.toml)


_FREQUENCY = """
[problem]
equation = "poisson"
solution = "sin(k*pi*x) * sin(k*pi*y)"
parameters = "k = 1"

[parameters]
k = [1, 2, 3, 4, 5, 6, 8, 10, 12]

[settings]
method = ["rnn", "scaling", "bp", "patches"]
n = 24
m = 200
rm = 3
hidden = []
tolerance = 1e-8
"""

_HOLE = """
[problem]
equation = "plate(rigidity=1, poisson_ratio=0.3)"
domain = "rectangle(-0.5, 0.5, -0.5, 0.5) - disk(0, 0, r)"
source = "1"
boundary = "disk(0, 0, r): free(); rest: simply_supported()"
parameters = "r = 0.2"

[parameters]
r = "0.1 to 0.4 step 0.05"

[settings]
method = "patches"
n = 20
m = 200
tolerance = 1e-6

[probes]
deflection = "u(r, 0)"

[options]
estimate = false
"""

_PITCH = """
[problem]
equation = "plate(rigidity=E*h^3/(12*(1 - nu^2)), poisson_ratio=nu, mass=rho*h)"
domain = "rectangle(-0.5, 0.5, -0.5, 0.5) - disk(0, 0, r)"
source = "0"
boundary = "disk(0, 0, r): free(); rest: simply_supported()"
parameters = "r = 0.2; E = 2.1e11; nu = 0.3; h = 0.01; rho = 7850"

[parameters]
r = "0.05 to 0.35 step 0.05"

[settings]
method = "patches"
n = 18
m = 160
tolerance = 1e-4

[probes]
frequency = "frequency(1)"
"""

_RESONANCE = """
[problem]
equation = "elliptic(reaction=-k^2)"
source = "x*(1 - x) * y*(1 - y) * exp(3*x)"
boundary = "dirichlet(0)"
parameters = "k = 1"

[parameters]
k = "2 to 11 step 0.1"

[settings]
method = "bp"
n = 20
m = 150
rm = 4
hidden = []
points = "gauss"

[probes]
amplitude = "u(0.3, 0.4)"

[options]
estimate = false
"""

READY_STUDIES = (
    ReadyStudy(
        "frequency",
        "Error against frequency",
        "One network loses its digits as the waves get shorter. RNN-Patches refines, and keeps them.",
        "error",
        "param_k",
        _FREQUENCY,
    ),
    ReadyStudy(
        "hole",
        "Deflection against a hole's radius",
        "A simply supported square plate under a uniform load, and how far the free rim of its hole sinks.",
        "probe_deflection",
        "param_r",
        _HOLE,
    ),
    ReadyStudy(
        "pitch",
        "Frequency against a hole's radius",
        "The lowest natural frequency of a simply supported steel plate, 1 m square and 10 mm thick. A small hole "
        "takes away more stiffness than mass, and a large one more mass.",
        "probe_frequency",
        "param_r",
        _PITCH,
    ),
    ReadyStudy(
        "resonance",
        "A resonance curve",
        "A driven square membrane. Its amplitude grows without bound where k is π√2, π√5 or π√10. "
        "The source is symmetric about y = 0.5, so it cannot excite the mode at π√8.",
        "probe_amplitude",
        "param_k",
        _RESONANCE,
    ),
)
