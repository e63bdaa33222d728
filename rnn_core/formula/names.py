"""The names of parameters: which are allowed, which spellings are one name, and how a word splits into names."""

import functools
import re
import unicodedata
from collections.abc import Iterable

from rnn_core.errors import InputError, shown
from rnn_core.formula.functions import SPELLINGS
from rnn_core.formula.tree import NAMES

MAX_NAME_LENGTH = 40
# Longest first, so that sinh is not sin h.
BUILT_IN = re.compile("|".join(sorted([*NAMES, *SPELLINGS], key=len, reverse=True)))

_SMALL_GREEK = {
    **{"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta", "θ": "theta"},
    **{"ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "ξ": "xi", "ρ": "rho", "σ": "sigma"},
    **{"τ": "tau", "υ": "upsilon", "φ": "phi", "χ": "chi", "ψ": "psi", "ω": "omega"},
}
GREEK = _SMALL_GREEK | {letter: _SMALL_GREEK[letter.lower()].title() for letter in "ΓΔΘΛΞΣΥΦΨΩ"}
_TO_LATIN = str.maketrans(GREEK)
_MARKUP = re.compile(r"\\(?:mathrm|mathit|text|rm)\b|\\var(?=epsilon|phi|theta|rho|kappa|sigma)|[\\{}() ]")
_WELL_FORMED = re.compile(r"[^\W\d_]+\d*(?:_?[^\W_])*")
_KEYWORDS = ("and", "or", "not", "if", "else", "true", "false", "return", "inf", "infinity", "nan")

# The declared names, each by its key.
Declared = dict[str, str]


class UnknownNameError(InputError):
    """Text uses names that are not declared. `names` are those that would mend it if they were."""

    def __init__(self, message: str, names: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.names = tuple(names)


def bare(typed: str) -> str:
    r"""A name without its markup: \nu is nu, and T_{\text{in}} is T_in."""
    return _MARKUP.sub("", typed)


def key(typed: str) -> str:
    r"""The form that all spellings of one name share: ν, nu and \nu all have the key "nu"."""
    return unicodedata.normalize("NFKC", bare(typed)).translate(_TO_LATIN)


@functools.lru_cache(maxsize=256)
def by_key(names: tuple[str, ...]) -> Declared:
    """Each of these names, by its `key`."""
    return {key(name): name for name in names}


def checked_name(given: object) -> str:
    """A parameter's name without LaTeX's markup or subscript digits, or an InputError if it is not allowed."""
    if not isinstance(given, str):
        raise InputError(f"A parameter's name must be text such as 'k', not {shown(given)}.")
    name = given.strip()
    if name.startswith("\\") or name.endswith("}"):
        name = bare(name)
    name = re.sub("(?<![_₀-₉])(?=[₀-₉])", "_", name)
    name = "".join(unicodedata.normalize("NFKC", char) if "₀" <= char <= "₉" else char for char in name)
    if fault := objection(name):
        raise InputError(f"A parameter cannot be named {shown(given)}: {fault}. Choose another name.")
    return name


@functools.lru_cache(maxsize=1024)
def objection(name: str) -> str | None:
    """Why no parameter may have this name, or None if one may."""
    plain = all(char.isascii() or (char.isalpha() and unicodedata.decomposition(char)[:4] != "<sup") for char in name)
    if not (_WELL_FORMED.fullmatch(name[: MAX_NAME_LENGTH + 1]) and plain):
        return "a name is a letter followed by letters, digits or single underscores, such as k, nu, h1 or T_in"
    if len(name) > MAX_NAME_LENGTH:
        return f"a name has at most {MAX_NAME_LENGTH} characters"
    spelled = key(name)
    if spelled in ("x", "y"):
        return "that is a coordinate"
    if spelled == "e":
        return "that is Euler's number (the capital E is free)"
    if spelled.lower() == "pi" or "π" in name.lower():
        return "π is 3.14…"
    if spelled.lower() in SPELLINGS:
        return "that is a function"
    if spelled.lower() in _KEYWORDS:
        return "that word has a meaning in formulas"
    if spelled.islower() and (parts := built_in_parts(spelled)):
        return f"in a formula that already means {' '.join(parts)}"
    return None


def built_in_parts(word: str) -> list[str] | None:
    """The built-in names that `word` is made of, such as pi and x for pix, or None if it is not made of them."""
    parts = BUILT_IN.findall(word.lower())
    misspelt = len(parts) > 1 and parts[0] in SPELLINGS and parts[1] == "e"  # "sine" is not the sine of e
    return parts if word.isascii() and "".join(parts) == word.lower() and not misspelt else None


def splits(word: str, declared: Declared) -> list[tuple[str, ...]]:
    """The ways, two at most, to write `word` as a product of the fewest declared and built-in names.

    It is dynamic programming: best[i] holds the shortest ways for the first i letters.
    """
    best: list[list[tuple[str, ...]]] = [[()]]
    for stop in range(1, len(word) + 1):
        found = []
        for start in range(max(0, stop - MAX_NAME_LENGTH), stop):
            part = word[start:stop]
            if best[start] and (key(part) in declared or part in NAMES or part.lower() in SPELLINGS):
                found += [(*before, part) for before in best[start]]
        fewest = min(map(len, found), default=0)
        best.append([parts for parts in found if len(parts) == fewest][:2])
    return best[-1]


def name_latex(name: str) -> str:
    r"""A parameter's name in LaTeX: nu is \nu, T_in is T_{\mathrm{in}} and k2 is k_{2}."""
    stem, _, subscript = name.partition("_")
    if not subscript and (numbered := re.fullmatch(r"(\D+)(\d+)", name)):
        stem, subscript = numbered.groups()
    lowered = ",".join(map(_word_latex, subscript.split("_")))
    return _word_latex(stem) + (f"_{{{lowered}}}" if subscript else "")


def _word_latex(word: str) -> str:
    if key(word) in GREEK.values() or word == "infty":
        return "\\" + key(word)
    if not word.isascii():
        is_mixed = key(word).isascii() and len(word) > 1  # such as Δx
        return "{" + " ".join(map(_word_latex, word)) + "}" if is_mixed else rf"\text{{{word}}}"
    return word if len(word) <= 1 or word.isdigit() else rf"\mathrm{{{word}}}"
