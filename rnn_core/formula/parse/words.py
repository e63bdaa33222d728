"""What a word of a formula stands for. The first of these that fits wins:

1. a declared parameter, with its digits or subscript: T_in, k2;
2. a name from a programming language, or a Bessel function: ifelse(…), M_PI, J_0(…);
3. built-in names and parameters written together as a product: sinx, pix, kx;
4. a product that holds a further variable, such as the polar r or θ: kr, rcosθ.

A word that splits in two ways, or could as well be a forgotten parameter, is refused rather than guessed.
"""

import re
from typing import NamedTuple

from rnn_core.errors import shown
from rnn_core.formula import names, polar
from rnn_core.formula.functions import FOREIGN_CALLS, FOREIGN_CONSTANTS, SPELLINGS
from rnn_core.formula.parse import bessel
from rnn_core.formula.parse.characters import ParseError, reach
from rnn_core.formula.parse.hints import CALLED, Use, unknown_member, unknown_name
from rnn_core.formula.tree import NAMES

_LETTER = r"[^\W\d_πΠ]"
_SUBSCRIPT = r"_(?:\{(?:[\w\\ ]|\{[\w\\ ]*\})+\}|\(\w+\)|\\(?:mathrm|mathit|text) *\{\w+\}|\\?" + _LETTER + r"+|[0-9]+)"
LETTERS = _LETTER + "+"
_SUFFIX = re.compile(rf"[0-9]+|{_SUBSCRIPT}")
_ALL_SUFFIXES = re.compile(rf"(?:[0-9]|{_LETTER}|{_SUBSCRIPT})*")
_NUMBERED_FUNCTION = re.compile(r"log(10|2)|(?:a|arc)tan(2)", re.IGNORECASE)
# The built-in names that may be run together with r or theta. Not so x, y, max or sqrt: rx and rmax are radii.
_BESIDE_VARIABLES = ("pi", "sin", "cos", "tan", "ln", "log", "exp")
_GOES_ON = re.compile(r"[\w.]|\\(?!left)")
_LONGEST_SPLIT = 60
# Functions that formulas do not have. With a parameter a, acot(x) must not turn into a cot(x).
_NEVER_SPLIT = ("acot", "asec", "acsc", "acoth", "asech", "acsch", *names.GREEK.values())


class Scope(NamedTuple):
    """The names that a formula may use beside the built-in ones."""

    declared: tuple[str, ...] = ()
    lone_e: bool = True  # whether an undeclared capital E with no exponent is Euler's number
    provisional: bool = False  # whether every unknown word counts as a parameter
    variables: tuple[str, ...] = polar.NAMES  # beside x and y. A parameter of the same name hides one


class Part(NamedTuple):
    """A token, with its span chars[start:stop] in the plain characters."""

    kind: str  # of the token: NAME, PARAMETER, FUNCTION or NUMBER
    value: str
    start: int
    stop: int


class Words:
    """Reads the words of one text. It collects the unknown ones, so that one error can offer to declare them all."""

    def __init__(self, chars: str, places: list[int], scope: Scope) -> None:
        self._chars = chars
        self._places = places
        self._scope = scope
        self._declared = names.by_key(scope.declared)
        self._variables = {} if scope.provisional else names.by_key(scope.variables)
        self._unknown: list[ParseError] = []
        self._capital_e = False
        self.could_be_declared = False  # whether a parameter could change what some word means

    def parts(self, word: str, start: int, stop: int, prefixed: bool, alone: bool) -> list[Part]:
        """The names in the `word` at chars[start:stop], with the digits or the subscript that belong to the last.

        It is `prefixed` after np. and the like, and `alone` where digits after it are not its own, as in \\frac x2.
        """
        end = stop if alone else reach(_ALL_SUFFIXES, self._chars, stop)
        whole = word + self._chars[stop:end]
        declared = {} if prefixed else self._declared
        if names.key(whole) in declared:
            return [Part("PARAMETER", declared[names.key(whole)], start, end)]
        if foreign := self._foreign(whole, start, end):
            return [foreign]
        if not prefixed and not names.objection(names.bare(whole)):
            self.could_be_declared = True
        if not alone and (found := self._bessel(word, whole, start, stop, prefixed)):
            return found
        suffix = "" if alone else self._chars[stop : reach(_SUFFIX, self._chars, stop)]
        pieces = self._pieces(word, suffix, start, stop, declared)
        if pieces is None and not (suffix or prefixed):
            pieces = self._with_variables(word, stop)
        if pieces is None:
            use = Use(names.bare(whole), self._chars, start, end, prefixed)
            self._unknown.append(unknown_name(use, self._places, self._scope.declared))
            return [Part("PARAMETER", names.bare(whole), start, end)]
        return self._placed(pieces, word, start, stop, declared)

    def is_declared(self, name: str) -> bool:
        """Whether the name is that of a parameter, or of a variable other than x and y."""
        return name in self._scope.declared or name in self._variables.values()

    def member(self, name: str, start: int, stop: int) -> Part:
        """The name in self.alpha or params["alpha"]. It is a parameter or a coordinate, and never a product."""
        if names.key(name) in self._declared:
            return Part("PARAMETER", self._declared[names.key(name)], start, stop)
        if name in ("x", "y", "pi"):
            return Part("NAME", name, start, stop)
        self.could_be_declared = True
        self._unknown.append(unknown_member(name, self._places[start], self._scope.declared))
        return Part("PARAMETER", name, start, stop)

    def _bessel(self, word: str, whole: str, start: int, stop: int, prefixed: bool) -> list[Part] | None:
        """The tokens of a Bessel function under a short name, perhaps after a parameter as in AJ_0(x), or None."""
        end = stop + len(whole) - len(word)
        if self._scope.provisional and not prefixed and len(whole) > 1 and not names.objection(names.bare(whole)):
            return None  # it may yet be declared
        if tokens := bessel.tokens_of(whole, self._chars[end:]):
            return [Part(kind, value, start, end) for kind, value in tokens]
        function = bessel.with_subscript(word[-1], self._chars[stop:], self._declared)
        if function and len(word) == 1:
            return [Part("FUNCTION", function, start, stop)]
        if function and (factor := self._declared.get(names.key(word[:-1]))):
            return [Part("PARAMETER", factor, start, stop - 1), Part("FUNCTION", function, stop - 1, stop)]
        return None

    def _with_variables(self, word: str, stop: int) -> list[str] | None:
        """The word in known pieces, one of which is a variable other than x and y: r, kr, rcosθ."""
        if names.key(word) in self._variables:
            return [word]
        known = self._variables | self._declared
        ways = _splits(word, known)
        if len(ways) != 1 or not all(names.key(piece) in known or piece in _BESIDE_VARIABLES for piece in ways[0]):
            return None
        is_repeated = len(set(ways[0])) < len(ways[0])
        return list(ways[0]) if not is_repeated and self._is_plain_product(ways[0], stop) else None

    def check_known(self) -> None:
        """Raise the error of the first unknown name, if there is one, with all the names that could be declared."""
        if self._unknown and not self._scope.provisional:
            first = self._unknown[0]
            if first.names:
                offered = [name for mistake in self._unknown for name in mistake.names]
                first.names = tuple(dict.fromkeys(["E", *offered] if self._capital_e else offered))
            raise first

    def _foreign(self, whole: str, start: int, end: int) -> Part | None:
        """A name from a programming language. It only counts as a whole word, so it takes no name from parameters."""
        if whole.lower() in FOREIGN_CALLS and CALLED.match(self._chars, end):
            return Part("FUNCTION", FOREIGN_CALLS[whole.lower()], start, end)
        if value := FOREIGN_CONSTANTS.get(whole):
            return Part("NAME" if value in NAMES else "NUMBER", value, start, end)
        return None

    def _pieces(self, word: str, suffix: str, start: int, stop: int, declared: names.Declared) -> list[str] | None:
        """The word as a list of known names, or None. The last takes the `suffix` if it is declared with it."""
        if suffix and word.lower() not in SPELLINGS:
            for cut in range(max(0, len(word) - names.MAX_NAME_LENGTH), len(word)):
                if names.key(word[cut:] + suffix) in declared:
                    before = self._split(word[:cut], start, stop, declared) if cut else []
                    if before is not None:
                        return [*before, word[cut:] + suffix]
        if word.isalpha() and (numbered := _NUMBERED_FUNCTION.search(word + suffix[:2])):
            digits = numbered[1] or numbered[2]
            if _GOES_ON.match(self._chars, stop + len(digits)):
                remedy = f"Write {word}{digits}(x) or {word}({digits}x)."
                raise ParseError(f"{shown(word + digits)} without brackets is ambiguous", self._places[start], remedy)
            return self._split(word + digits, start, stop, declared)
        pieces = self._split(word, start, stop, declared)
        return None if pieces and suffix and pieces[-1].lower() not in SPELLINGS else pieces

    def _split(self, word: str, start: int, stop: int, declared: names.Declared) -> list[str] | None:
        """The word as a product of built-in and declared names, or None if it is not safely one."""
        if names.key(word) in declared:
            return [word]
        built_in = names.built_in_parts(word)
        is_settled = (built_in and (word.islower() or not declared)) or self._chars[start] == "\\"
        ways = [] if is_settled else _splits(word, declared)
        if not ways:
            return built_in and _in_typed_case(word, built_in)
        if len(ways) > 1:
            self._refuse_two_ways(word, start, "*".join(ways[0]), "*".join(ways[1]))
        return list(ways[0]) if self._is_plain_product(ways[0], stop) else None

    def _is_plain_product(self, pieces: tuple[str, ...], stop: int) -> bool:
        """Whether pieces with a parameter among them are safely a product, and not one name that was not declared."""
        *leading, last = pieces
        parameters = [piece for piece in pieces if names.key(piece) in self._declared]
        called = bool(CALLED.match(self._chars, stop))
        if len(parameters) > (1 if called else 2) or len(set(parameters)) < len(parameters):  # width, sqr(x), kk
            return False
        if "e" in leading or (last == "e" and not self._has_exponent(stop)):  # Re is not R e
            return False
        if last.lower() not in SPELLINGS and called:  # sinc(2x) is not sin(c 2x)
            return not any(piece.lower() in SPELLINGS for piece in leading)
        sibling = "".join(leading) + {"x": "y", "y": "x"}.get(last, "?")  # beside Ly, Lx is not L x
        return names.key(sibling) not in self._declared

    def _placed(self, pieces: list[str], word: str, start: int, stop: int, declared: names.Declared) -> list[Part]:
        """A token for each piece of a word, with its span."""
        if len(pieces) == 1 and word[0] in declared and word[0].isupper() and word[1:].lower() in SPELLINGS:
            self._refuse_two_ways(word, start, f"{word[0]}*{word[1:]}", word.lower())
        parts: list[Part] = []
        marked_up = self._chars[start:stop] != word
        last_stop = stop + sum(map(len, pieces)) - len(word)
        for piece in pieces:
            first = parts[-1].stop if parts and not marked_up else start
            span = first, last_stop if marked_up else first + len(piece)
            if names.key(piece) in declared:
                parts.append(Part("PARAMETER", declared[names.key(piece)], *span))
            elif names.key(piece) in self._variables:
                parts.append(Part("NAME", self._variables[names.key(piece)], *span))
            elif piece.lower() in NAMES:
                parts.append(Part("NAME", piece.lower(), *span))
                if piece == "E" and not self._has_exponent(span[1]) and self._chars[start - 1 : start] != ".":
                    self._note_capital_e(span[0])
            else:
                parts.append(Part("FUNCTION", SPELLINGS[piece.lower()], *span))
        return parts

    def _has_exponent(self, stop: int) -> bool:
        return self._chars[stop:].lstrip().startswith(("^", "**", ".^"))

    def _refuse_two_ways(self, word: str, start: int, one: str, other: str) -> None:
        raise ParseError(f"{shown(word)} is ambiguous", self._places[start], f"Write {one} or {other}.")

    def _note_capital_e(self, start: int) -> None:
        """Among parameters, a lone E is far more often a modulus that was forgotten than Euler's number."""
        self._capital_e = True
        if self._declared or not self._scope.lone_e:
            remedy = "Declare it as a parameter, such as E = 2e11. For Euler's number write e."
            self._unknown.append(ParseError("the name 'E' is unknown", self._places[start], remedy, ("E",)))


def _splits(word: str, known: names.Declared) -> list[tuple[str, ...]]:
    """The shortest ways to write the word as a product that holds one of the `known` names."""
    if len(word) > _LONGEST_SPLIT or word.lower() in _NEVER_SPLIT:
        return []
    return [way for way in names.splits(word, known) if any(names.key(piece) in known for piece in way)]


def _in_typed_case(word: str, parts: list[str]) -> list[str]:
    letters = iter(word)
    return ["".join(next(letters) for _ in part) for part in parts]
