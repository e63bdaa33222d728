"""The paper's claims, sorted by what our runs say of them."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from pages.parts.server import compute
from rnn_core.paper.claims import CLAIMS
from rnn_core.paper.finding import Finding, Verdict

_ICONS = {Verdict.AGREE: "check_circle", Verdict.BETTER: "trending_up", Verdict.FAILS: "cancel"}


def from_own_runs() -> dict[str, Finding]:
    """The findings of the claims that need none of the tables."""
    return {
        name: compute.result(("claim", name), claim.judge, 1.0, lambda: "Testing the claims…")
        for name, claim in CLAIMS.items()
        if not claim.tables
    }


def show(known: Mapping[str, Finding], cells: pd.DataFrame) -> None:
    """The `known` findings, and those that the cells can settle."""
    findings = {name: claim.judge(cells) for name, claim in CLAIMS.items() if claim.tables and claim.ready(cells)}
    findings |= known
    waiting = [claim for name, claim in CLAIMS.items() if name not in findings]
    st.caption("The paper's claims are in bold, in our words. Under each is what our runs show.")
    if waiting:
        with st.expander(f"{len(waiting)} more claims are tested once their tables are computed"):
            st.markdown("\n".join(f"- {claim.statement}" for claim in waiting))
    for column, (verdict, icon) in zip(st.columns(len(_ICONS)), _ICONS.items(), strict=True):
        column.subheader(f":material/{icon}: {verdict}", anchor=False)
        for name, claim in CLAIMS.items():
            if name in findings and findings[name].verdict == verdict:
                column.container(border=True).markdown(f"**{claim.statement}**\n\n{findings[name].evidence}")
