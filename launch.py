"""Streamlit's own command, which `rnn-lab serve` runs, less its one request to the internet.

When a browser's Origin is not the Host that it asked for, as behind some proxies, Streamlit asks a public service for
this machine's address, to compare the two. It has no option against that.
"""

from streamlit import net_util
from streamlit.web import cli


def _no_public_address() -> None:
    return None


if __name__ == "__main__":
    net_util.get_external_ip = _no_public_address  # type: ignore[assignment]
    cli.main(prog_name="streamlit")
