"""The problem that a file or the command's flags state."""

from collections.abc import Mapping

from rnn_core.errors import InputError
from rnn_core.problem.problem import Problem
from rnn_core.problem.records import from_record


def stated_problem(record: Mapping[str, object]) -> Problem:
    """As `from_record`, but a key that is there and empty is taken for an oversight, not for its default."""
    empty = {key for key, text in record.items() if isinstance(text, str) and not text.strip()}
    given = set(record) - empty
    if "domain" in empty and "example" not in given:
        raise InputError("The domain is empty. For the unit square, write rectangle(0, 1, 0, 1).")
    if "source" in empty and not given & {"example", "solution"}:
        raise InputError("The source is empty. For no source, write 0.")
    problem = from_record(record)
    if "k" in empty and problem.example and problem.example[1] is not None:
        raise InputError(f"k is empty. Example {problem.example[0]} needs a degree, such as {problem.example[1]}.")
    return problem
