"""Solve without a browser: what it solves, refuses and reports."""

from rnn_core.problem.gallery import GALLERY
from tests.pages.apps import figures, opened, ran


def test_the_gallery_and_its_fields():
    app = opened("solve")
    for entry in GALLERY:
        ran(app.selectbox(key="gallery").select(entry.title))
        assert app.selectbox(key="gallery").value == entry.title
        if entry.references:
            assert "Trust about 1" in app.success[0].value
        else:
            assert "flux" in app.error[0].value
    ran(app.selectbox(key="gallery").select("Hot side"))
    for view in ("surface", "gradient", "laplacian", "residual"):
        app.session_state["field"] = view
        assert len(figures(ran(app))) == 3
    ran(app.text_input(key="at").set_value("2, 2"))
    assert "outside the domain" in app.error[0].value


def test_few_digits_come_with_the_reason():
    (warning,) = opened("solve", equation="poisson", source="step(x-0.3)", boundary="dirichlet(0)").warning
    assert "The source has a kink or a jump" in warning.value
