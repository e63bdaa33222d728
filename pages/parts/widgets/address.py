"""The Copy link button in every page's header.

Its scripts also keep the browser's history to one entry an action, hold a tap that comes straight after Back, and
let a swipe over a figure scroll the page.
"""

from collections.abc import Mapping
from urllib.parse import urlencode

from pages.parts.widgets.component import from_files

_draw = from_files(__file__, "swipes.js", "back.js")


def show(replacement: Mapping[str, str] | None = None) -> None:
    """A `replacement` becomes the query of the address, with no new entry in the history."""
    _draw(data={"query": None if replacement is None else urlencode(replacement)}, width="content")
