"""The probes eigenvalue(k) and frequency(k) in a study. One search for modes serves all those of a run."""

import math
from dataclasses import dataclass, field

from rnn_core.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.solver.answers.digits import Estimated
from rnn_core.solver.answers.probes import ModeProbe
from rnn_core.solver.methods import method_of
from rnn_core.solver.modes import MODE_SETTINGS, Modes, find_modes, mode_settings
from rnn_core.solver.settings import Settings
from rnn_core.study.run import Run
from rnn_core.study.task import Task


@dataclass
class ProbedModes:
    """found: each probe's number by its name, NaN if it has none. `sentences` say why, or what to doubt."""

    found: dict[str, Estimated]
    modes: Modes | None = None
    sentences: list[str] = field(default_factory=list)


def settings_for_modes(task: Task, settings: Settings | None) -> Settings:
    """The run's own if they are those of RNN-Patches, which alone finds modes."""
    if task.tuning is not None:
        return mode_settings(task.tuning.tolerance)
    return settings if settings is not None and method_of(settings.method).refines else MODE_SETTINGS


def probe_modes(task: Task, run: Run, problem: Problem, settings: Settings | None) -> ProbedModes:
    probes = {name: probe for name, probe in task.probes_for(run).items() if isinstance(probe, ModeProbe)}
    probed = ProbedModes(dict.fromkeys(probes, Estimated(math.nan, math.nan)))
    numbers = {}
    for name, probe in probes.items():
        try:
            probe.check(problem)
            numbers[name] = probe.number(problem)
        except InputError as error:
            probed.sentences.append(f"Probe {name}: {error}")
    if not numbers:
        return probed
    try:
        probed.modes = modes = find_modes(problem, max(numbers.values()), settings_for_modes(task, settings))
    except InputError as error:
        probed.sentences.append(str(error))
        return probed

    if task.tuning is None and settings is not None and not method_of(settings.method).refines:
        probed.sentences.append("The eigenvalues are by RNN-Patches, since no other method finds modes.")
    probed.sentences += modes.warnings
    for name, number in numbers.items():
        if probes[name].name == "eigenvalue":
            probed.found[name] = modes.estimated_value(number - 1)
        elif (value := modes.values[number - 1]) >= 0:
            probed.found[name] = modes.estimated_frequency(number - 1)
        else:
            probed.sentences.append(f"Probe {name}: the eigenvalue is {value:.6g}, so the mode has no frequency.")
    return probed
