"""What a word of a formula stands for: a parameter, a function, or several names that were run together."""

import re
from typing import NamedTuple

from rnn_core.errors import shown
from rnn_core.formula import names, polar
from rnn_core.formula.functions import BESSEL, FOREIGN_CALLS, FOREIGN_CONSTANTS, SPELLINGS
from rnn_core.formula.parse.characters import ParseError
from rnn_core.formula.parse.hints import CALLED, Use, unknown_member, unknown_name
from rnn_core.formula.tree import NAMES

_LETTER = r"[^\W\d_πΠ]"
_SUBSCRIPT = r"_(?:\{(?:[\w\\ ]|\{[\w\\ ]*\})+\}|\(\w+\)|\\(?:mathrm|mathit|text) *\{\w+\}|\\?" + _LETTER + r"+|[0-9]+)"
LETTERS = _LETTER + "+"
_SUFFIX = re.compile(rf"[0-9]+|{_SUBSCRIPT}")
_ALL_SUFFIXES = re.compile(rf"(?:[0-9]|{_LETTER}|{_SUBSCRIPT})*")
_NUMBERED_FUNCTION = re.compile(r"log(10|2)|(?:a|arc)tan(2)", re.IGNORECASE)
_BESSEL_OF_ORDER = re.compile(
    r"(?P<kind>[JYIK])(?P<order>\d+)|(?P<scipy>[jyik])(?P<low>[01])|(?i:(?:modified_)?bessel_?(?P<long>[jyik]))(?P<its>[01])"
)
_BESSEL_OF_ANY_ORDER = re.compile(r"[jyik]v|[jyk]n")
_SUBSCRIPTED_CALL = re.compile(
    r"_(?P<order>\d+|\\?[^\W\d_]+|\([^()]+\)|\{(?:[^{}]|\{[^{}]*\})+\})"
    r"(?:\^(?:\d|\(\d\)|\{\d\}))?(?:\\[,!]| )*(?:\\left *)?[(\[]"
)
_USUAL_ORDERS = ("n", "m", "nu")
_BY_LETTER = {letter: name for name, letter in BESSEL.items()}
# The built-in names that may be run together with r or theta. Not so x, y, max or sqrt: rx and rmax are radii.
_BESIDE_VARIABLES = ("pi", "sin", "cos", "tan", "ln", "log", "exp")
_GOES_ON = re.compile(r"[\w.]|\\(?!left)")
_LONGEST_SPLIT = 60
# Functions that formulas do not have. With a parameter a, acot(x) must not turn into a cot(x).
_NEVER_SPLIT = ("acot", "asec", "acsc", "acoth", "asech", "acsch", *names.GREEK.values())


class Scope(NamedTuple):
    """What words may mean beside the built-in ones."""

    declared: tuple[str, ...] = ()
    lone_e: bool = True  # whether an undeclared capital E with no exponent is Euler's number
    provisional: bool = False  # whether every unknown word counts as a parameter
    variables: tuple[str, ...] = polar.NAMES  # beside x and y. A parameter of the same name hides one


class Part(NamedTuple):
    kind: str  # of the token: NAME, PARAMETER, FUNCTION or NUMBER
    value: str
    start: int
    stop: int


class Words:
    """Reads the words of one text, and notes those that are not declared."""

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
        end = stop if alone else _reach(_ALL_SUFFIXES, self._chars, stop)
        whole = word + self._chars[stop:end]
        declared = {} if prefixed else self._declared
        if names.key(whole) in declared:
            return [Part("PARAMETER", declared[names.key(whole)], start, end)]
        if foreign := self._foreign(whole, start, end):
            return [foreign]
        if not prefixed and not names.objection(names.bare(whole)):
            self.could_be_declared = True
        if not alone and (bessel := self._bessel(word, whole, start, stop, prefixed)):
            return bessel
        suffix = "" if alone else self._chars[stop : _reach(_SUFFIX, self._chars, stop)]
        pieces = self._pieces(word, suffix, start, stop, declared)
        if pieces is None and not (suffix or prefixed):
            pieces = self._with_variables(word, stop)
        if pieces is None:
            self._note_unknown(names.bare(whole), start, end, prefixed)
            return [Part("PARAMETER", names.bare(whole), start, end)]
        return self._placed(pieces, word, start, stop, declared)

    def is_declared(self, name: str) -> bool:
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
        """A Bessel function under a short name that a parameter could have too: jv(0, x), j0(x), J_0(x), A J_n(x).

        An order in the name is given to the grammar as a subscript.
        """
        end = stop + len(whole) - len(word)
        if self._scope.provisional and not prefixed and len(whole) > 1 and not names.objection(names.bare(whole)):
            return None  # it may yet be declared
        if self._chars.startswith(("(", "[", ".(", "\\left"), end):
            if _BESSEL_OF_ANY_ORDER.fullmatch(whole):
                return [Part("FUNCTION", _BY_LETTER[whole[0].upper()], start, end)]
            if named := _BESSEL_OF_ORDER.fullmatch(whole):
                letter, order = filter(None, named.groups())
                tokens = ("FUNCTION", _BY_LETTER[letter.upper()]), ("UNDER", "_"), ("NUMBER", order[:20])
                return [Part(kind, value, start, end) for kind, value in tokens]
        call = _SUBSCRIPTED_CALL.match(self._chars, stop)
        factor = names.key(word[:-1])
        if not call or word[-1] not in _BY_LETTER or (factor and factor not in self._declared):
            return None
        order = names.key(call["order"])
        if order.isalpha() and order not in self._declared and order not in _USUAL_ORDERS:  # K_eff(1 + x)
            return None
        leading = [Part("PARAMETER", self._declared[factor], start, stop - 1)] if factor else []
        return [*leading, Part("FUNCTION", _BY_LETTER[word[-1]], stop - 1 if factor else start, stop)]

    def _with_variables(self, word: str, stop: int) -> list[str] | None:
        """The word in known pieces, one of which is a variable other than x and y: r, kr, rcosθ."""
        if names.key(word) in self._variables:
            return [word]
        if len(word) > _LONGEST_SPLIT or word.lower() in _NEVER_SPLIT:
            return None
        known = self._variables | self._declared
        ways = names.splits(word, known)
        if len(ways) != 1 or not all(names.key(piece) in known or piece in _BESIDE_VARIABLES for piece in ways[0]):
            return None
        is_repeated = len(set(ways[0])) < len(ways[0])
        return list(ways[0]) if not is_repeated and self._is_plain_product(ways[0], stop) else None

    def check_known(self) -> None:
        """Raise the first unknown name's mistake, with all the names that could be declared."""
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
        """The word in known pieces. The last takes the suffix if it is part of its name."""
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
        if names.key(word) in declared:
            return [word]
        built_in = names.built_in_parts(word)
        if built_in and (word.islower() or not declared):
            return _in_typed_case(word, built_in)
        if len(word) > _LONGEST_SPLIT or word.lower() in _NEVER_SPLIT or self._chars[start] == "\\":
            return built_in and _in_typed_case(word, built_in)
        ways = [way for way in names.splits(word, declared) if any(names.key(piece) in declared for piece in way)]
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

    def _note_unknown(self, word: str, start: int, end: int, prefixed: bool) -> None:
        use = Use(word, self._chars, start, end, prefixed)
        self._unknown.append(unknown_name(use, self._places, self._scope.declared))


def _in_typed_case(word: str, parts: list[str]) -> list[str]:
    letters = iter(word)
    return ["".join(next(letters) for _ in part) for part in parts]


def _reach(pattern: re.Pattern[str], chars: str, start: int) -> int:
    match = pattern.match(chars, start)
    return match.end() if match else start
