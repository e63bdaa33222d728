"""Fonts for a printed figure's text. Matplotlib's own has Latin, Greek and Cyrillic, but no Chinese or Thai."""

from functools import cache, lru_cache

from matplotlib import font_manager

_FIRST = "DejaVu Sans"  # it comes with Matplotlib


def families_for(text: str) -> list[str]:
    """The first font, and then an installed one for each letter of the text that those before it lack."""
    families = [_FIRST]
    for letter in dict.fromkeys(text):
        family = _family_with(letter)
        if family is not None and family not in families:
            families.append(family)
    return families


def can_print(text: str) -> bool:
    """Whether some installed font has each letter."""
    return all(map(_family_with, text))


@lru_cache(maxsize=4096)
def _family_with(letter: str) -> str | None:
    if letter.isspace():
        return _FIRST
    for family, path in _installed().items():
        if font_manager.get_font(path).get_char_index(ord(letter)):
            return family
    return None


@cache
def _installed() -> dict[str, str]:
    """The file of each family's regular face. Matplotlib's Last Resort font has only a box for each letter."""
    regular = [font for font in font_manager.fontManager.ttflist if font.style == "normal" and font.weight == 400]
    regular.sort(key=lambda font: (font.name != _FIRST, font.stretch != "normal", "Sans" not in font.name, font.name))
    files: dict[str, str] = {}
    for font in regular:
        if not font.name.startswith("Last Resort"):
            files.setdefault(font.name, font.fname)
    return files
