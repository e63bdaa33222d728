"""Links that the releases wrote open without a complaint, and keep every value. Never rewrite the stored links."""

from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from streamlit.testing.v1 import AppTest

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "study" / "released"
LINKS = [
    link for name in ("links.txt", "links-2.txt") for link in (RELEASED / name).read_text(encoding="utf-8").split()
]


@pytest.mark.parametrize("link", LINKS, ids=lambda link: link[:50])
def test_a_released_link(link):
    address = urlsplit(link)
    query = dict(parse_qsl(address.query, keep_blank_values=True))
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).run()
    app.switch_page(f"pages/{address.path[1:] or 'compare'}.py")
    app.query_params.clear()
    app.query_params.update(query)
    app.run()
    assert not app.exception and not app.error
    assert not [warning.value for warning in app.warning if "link" in warning.value]
    written = {name: value[0] if isinstance(value, list) else value for name, value in app.query_params.items()}
    assert query.items() <= written.items()
