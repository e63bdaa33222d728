"""Values by place: a mapping from edge names, shapes and "rest", in which the first match wins."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rnn_core.errors import InputError, shown
from rnn_core.geometry.edges import Pair
from rnn_core.geometry.shapes import Domain

REST = "rest"
Key = str | Domain


@dataclass(frozen=True, repr=False)
class Keyed(Mapping[Key, Any]):
    """A mapping that can be hashed, and whose order matters. "rest" is what no other key selects, and comes last."""

    entries: tuple[tuple[Key, Any], ...]

    @classmethod
    def of(cls, mapping: Mapping[Any, Any]) -> "Keyed":
        return cls(tuple(sorted(mapping.items(), key=lambda entry: entry[0] == REST)))

    def __getitem__(self, key: Key) -> Any:
        for own_key, value in self.entries:
            if own_key == key:
                return value
        raise KeyError(key)

    def __iter__(self) -> Iterator[Key]:
        return (key for key, _ in self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def __repr__(self) -> str:
        return repr(dict(self.entries))

    @property
    def shapes(self) -> list[Domain]:
        return [key for key in self if isinstance(key, Domain)]

    def key_at(self, place: Pair) -> Key | None:
        """The first key whose region holds the point."""
        return next((key for key in self if isinstance(key, str) or key.holds(place)), None)


def by_region(given: Any, what: str, read: Callable[[Any, str], Any]) -> Any:
    """`read(given, what)`, or for a mapping from shapes and "rest" a `Keyed` with each value read so."""
    if not isinstance(given, Mapping):
        return read(given, what)
    if not given:
        raise InputError(f"{what} is an empty mapping. Give one formula, or one for each shape and for 'rest'.")
    for key in given:
        if not isinstance(key, Domain) and key != REST:
            raise InputError(
                f"{what} has the key {shown(key)}, which selects no region. Use a shape such as Disk((0, 0), 0.5), "
                "or 'rest'."
            )
    if list(given) == [REST]:
        return read(given[REST], what)
    return Keyed.of({key: read(value, f"{what} for {key_text(key)}") for key, value in given.items()})


def map_values(value: Any, change: Callable[[Any], Any]) -> Any:
    """`change` applied to a plain value, or to each value of a `Keyed`."""
    if isinstance(value, Keyed):
        return Keyed(tuple((key, change(entry)) for key, entry in value.entries))
    return change(value)


def values_of(value: Any) -> list[Any]:
    """A plain value alone, or each value of a `Keyed`."""
    return [entry for _, entry in value.entries] if isinstance(value, Keyed) else [value]


def key_text(key: Key) -> str:
    """A key as a message gives it."""
    text = key if isinstance(key, str) else key.text
    return text if len(text) <= 80 else text[:79] + "…"
