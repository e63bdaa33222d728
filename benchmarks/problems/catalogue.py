"""The problems that judge the estimate, by name: a seed such as `1007`, `offset:3` of a family, or a named problem."""

from benchmarks.problems.families import FAMILIES, PER_FAMILY, AnyCase, Case, family_case
from benchmarks.problems.generated import COUNT, KINDS, generated, kind_of
from benchmarks.problems.named import CLOSED_FORMS, KNOWN_VALUES

# The first seed of each set. The solver was developed on the first set, so only the other is a fair test of it.
SETS = {"first": 0, "fresh": 1000}
NAMED = CLOSED_FORMS | KNOWN_VALUES


def case_of(name: str) -> AnyCase:
    family, _, number = name.partition(":")
    if family in FAMILIES:
        return family_case(family, int(number))
    return Case(generated(int(name)) if name.isdigit() else NAMED[name].description)


def kind_named(name: str) -> str:
    if name in NAMED:
        return "named"
    return kind_of(int(name)) if name.isdigit() else name.partition(":")[0]


def names_for(word: str, seeds: str) -> list[str]:
    """The problems that a word of the command line selects from the set `seeds`. None at all if it is unknown.

    The kinds and families take turns, so that a run that is cut short has still seen them all.
    """
    first, _, last = word.partition("-")
    if first.isdigit() and (last or first).isdigit():
        return [str(number) for number in range(int(first), int(last or first) + 1)]
    family, _, number = word.partition(":")
    if word in NAMED or (family in FAMILIES and number.isdigit()):
        return [word]

    names = []
    for turn in range(max(COUNT // len(KINDS), PER_FAMILY)):
        if turn < PER_FAMILY:
            names += [f"{family}:{turn}" for family in FAMILIES]
        offsets = range(turn * len(KINDS), min((turn + 1) * len(KINDS), COUNT))
        names += [str(SETS[seeds] + offset) for offset in offsets]
    groups = {"all": {*KINDS, *FAMILIES}, "kinds": set(KINDS), "families": set(FAMILIES)}
    return [name for name in names if kind_named(name) in groups.get(word, {word})]
