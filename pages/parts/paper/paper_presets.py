"""The paper's figures, as links that open Compare or Study with its settings."""

import streamlit as st

from pages.parts.controls import settings_controls
from pages.parts.study import study_state
from rnn_core.paper.presets import PRESETS, Preset
from rnn_core.problem.examples import EXAMPLES
from rnn_core.problem.records import from_record
from rnn_core.study.study import Study

_ICONS = {"compare": ":material/compare:", "study": ":material/query_stats:"}
_OF_POINTS = "Figure 7(a)"
_ACROSS = 3


def show() -> None:
    st.caption(
        f"Each link opens with the paper's settings, on {_ICONS['compare']} Compare or {_ICONS['study']} Study. "
        "Hover over one to see which settings the paper leaves open."
    )
    names = list(EXAMPLES)
    with st.container(key="presets"):
        for start in range(0, len(names), _ACROSS):
            for column, name in zip(st.columns(_ACROSS), names[start:], strict=False):
                with column.container(border=True, gap="xsmall", height="stretch"):
                    st.markdown(f"**Example {name}** · {EXAMPLES[name].title}")
                    for preset in PRESETS:
                        if preset.record["example"] == name:
                            _link(preset)


def address(preset: Preset) -> dict[str, str]:
    study = Study.of(from_record(preset.record), preset.values)
    if preset.page == "study":
        return study_state.link_to(study)
    first = next(study.runs()).settings
    assert first is not None
    query = settings_controls.link_to(study.problem, first, preset.values["method"])
    return query | ({"overlay": "on"} if preset.label == _OF_POINTS else {})


def _link(preset: Preset) -> None:
    label, icon = f"**{preset.label}** {preset.caption}", _ICONS[preset.page]
    st.page_link(f"pages/{preset.page}.py", label=label, icon=icon, help=preset.note, query_params=address(preset))
