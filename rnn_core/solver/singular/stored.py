"""The singular functions of one network as records for a file, and back."""

from collections.abc import Sequence
from typing import Any

from rnn_core.solver.singular.charts import Chart
from rnn_core.solver.singular.forced import Singularity
from rnn_core.solver.singular.loads import LoadSolution
from rnn_core.solver.singular.modes import Mode
from rnn_core.solver.singular.monomials import Monomial
from rnn_core.solver.stored import Record, within

_HIGHEST_POWER = 100


def corner_record(corner: Singularity) -> Record:
    return _series_record(corner.chart, corner.terms) | {"straight": corner.straight}


def corner_from(record: Record) -> Singularity:
    return Singularity(_chart_from(record), _terms_from(record), record["straight"])


def load_record(load: LoadSolution) -> Record:
    return _series_record(load.chart, load.terms) | {
        "beside": load.beside,
        "bessels": load.bessels,
        "drift": load.drift,
    }


def load_from(record: Record) -> LoadSolution:
    bessels = tuple((amplitude, decay) for amplitude, decay in record["bessels"])
    return LoadSolution(_chart_from(record), record["beside"], _terms_from(record), bessels, _pair(record["drift"]))


def mode_record(mode: Mode) -> Record:
    return _series_record(mode.chart, mode.terms) | {"exponent": mode.exponent, "logarithmic": mode.logarithmic}


def mode_from(record: Record) -> Mode:
    return Mode(_chart_from(record), record["exponent"], _terms_from(record), record["logarithmic"])


def _series_record(chart: Chart, terms: Sequence[Monomial]) -> Record:
    """Σ Re(c z̄ᵃ zᵇ) as its triples (a, b, c), with the chart that defines z."""
    return {
        "origin": chart.origin,
        "half": chart.half,
        "rho": chart.rho,
        "cut_end": chart.end,
        "edges": chart.edges,
        "angles": chart.angles,
        "terms": [list(term) for term in terms],
    }


def _chart_from(record: Record) -> Chart:
    return Chart(
        origin=_pair(record["origin"]),
        half=_pair(record["half"]),
        rho=record["rho"],
        end=record["cut_end"],
        edges=tuple(record["edges"]),
        angles=_pair(record["angles"]),
    )


def _terms_from(record: Record) -> tuple[Monomial, ...]:
    return tuple(
        Monomial(within(a, 0, 1), within(b, -_HIGHEST_POWER, _HIGHEST_POWER), c) for a, b, c in record["terms"]
    )


def _pair(values: Any) -> tuple[float, float]:
    first, second = values
    return float(first), float(second)
