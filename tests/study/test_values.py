import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rnn_core import InputError
from rnn_core.solver.settings import FIELDS
from rnn_core.study.values import read_values, values_text

FIFTIES = (50, 100, 150, 200, 250, 300)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        *(
            ("n", text, (8, 16, 32))
            for text in ("8, 16, 32", "8,16,32,", "8 16 32", "[8; 16; 32; 8]", "8 to 40 times 2")
        ),
        *(
            ("m", text, FIFTIES)
            for text in (
                "50 to 300 step 50",
                "From 50 TO 320 by 50",
                "50..300 in 6",
                "50:50:300",
                "range(50, 301, 50)",
                "np.linspace(50, 300, 6)",
                "50,100, 150 to 300 step 50",
            )
        ),
        *(("seed", text, (0, 1, 2, 3, 4)) for text in ("0..4", "0-4", "0 – 4", "0 to 4", "range(5)")),
        ("seed", "−2 -1", (-2, -1)),
        ("seed", "9223372036854775806..9223372036854775807", (2**63 - 2, 2**63 - 1)),
        ("m", "300 to 100 step 100", (300, 200, 100)),
        ("m", "1 to 4 in 6 log", (1, 2, 3, 4)),
        ("rm", "0.1 to 2 in 20", tuple(i / 10 for i in range(1, 21))),
        ("rm", "0.1 to 0.4 step 0.1", (0.1, 0.2, 0.3, 0.4)),
        ("rm", "np.arange(0.1, 0.4, 0.1)", (0.1, 0.2, 0.3)),
        ("rm", "0.1 to 10 in 5 log", (0.1, 0.3162, 1.0, 3.162, 10.0)),
        ("rm", "1 to 1.0002 in 3 log", (1.0, 1.0001, 1.0002)),
        ("rm", "logspace(-1, 1, 3)", (0.1, 1.0, 10.0)),
        ("rm", "1e-3, .5,2", (0.001, 0.5, 2.0)),
        ("rm", "1,2,4", (1.0, 2.0, 4.0)),
        ("method", "RNN, rnn-scaling BP", ("rnn", "scaling", "bp")),
        ("solver", "['Damped QR', 'svd']", ("qr", "svd")),
        ("hidden", "none, 100, 100 x 50", ((), (100,), (100, 50))),
        ("hidden", "[(), (100,), (100, 50)]", ((), (100,), (100, 50))),
        ("hidden", "20 to 60 step 20", ((20,), (40,), (60,))),
    ],
)
def test_text_means_what_its_writer_meant(name, text, expected):
    values = read_values(name, text)
    assert values == expected
    assert list(map(type, values)) == list(map(type, expected))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m", " , ", "no values"),
        ("m", "50:300:50", "MATLAB.*50 to 300 step 50"),
        ("seed", "0:4", "MATLAB"),
        ("m", "1,500", "thousands"),
        ("rm", "1,5", "decimal comma"),
        ("rm", "0,5; 1,5", "decimal comma"),
        ("rm", "0.1 to 2", "step"),
        ("rm", "0 to 2 in 5 log", "above 0"),
        ("m", "1 to 9 step 0", "not be 0"),
        ("m", "1 to 9 step -1", "holds no value"),
        ("m", "1 to 3 step 0.5", "whole number"),
        ("m", "1 to 9 in 1", "count"),
        ("m", "50 to", "Cannot read"),
        ("seed", "0 to 1e18", "more than 10,000"),
        ("hidden", "100 50", "networks such as"),
        ("method", "rnn, scalling", "Did you mean 'scaling'"),
    ],
)
def test_unclear_text_is_refused_with_the_cause(name, text, message):
    with pytest.raises(InputError, match=message):
        read_values(name, text)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m", "50 to 300 step 50"),
        ("seed", "0 to 9"),
        ("rm", "0.1 to 2 step 0.1"),
        ("rm", "0.1 to 10 in 9 log"),
        ("n", "8, 16, 32"),
        ("hidden", "none, 100x50"),
    ],
)
def test_values_are_written_as_they_would_be_typed(name, text):
    assert values_text(name, read_values(name, text)) == text


@settings(deadline=None, max_examples=40)
@given(st.lists(st.floats(1e-9, 1000), min_size=1, max_size=4, unique=True))
def test_any_list_reads_back(values):
    assert read_values("rm", values_text("rm", values)) == tuple(values)


@settings(deadline=None, max_examples=200)
@given(
    st.sampled_from(list(FIELDS)),
    st.lists(st.sampled_from([*"012.,:;-()[]x ", " to ", " in ", " log", " times ", "range", "logspace"]), max_size=9),
)
def test_any_text_gives_values_or_a_message(name, pieces):
    try:
        assert read_values(name, "".join(pieces))
    except InputError as error:
        assert str(error)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("-1 to 1 in 5", (-1, -0.5, 0, 0.5, 1)),
        ("-2 -1 0", (-2, -1, 0)),
        ("1e9 to 1e11 in 3 log", (1e9, 1e10, 1e11)),
        ("0, pi/2, 1/3", (0, math.pi / 2, 1 / 3)),
        ("(1+2), (3+4)", (3, 7)),
        ("0 to 2pi in 3", (0, pytest.approx(math.pi, rel=1e-11), 2 * math.pi)),
    ],
)
def test_a_parameter_takes_any_real_numbers(text, values):
    assert read_values("param_k", text) == values
    assert read_values("param_k", values_text("param_k", read_values("param_k", text))) == values


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        ("param_k", "1 to 5", "how to fill the range of k"),
        ("param_k", "1,5", "decimal comma"),
        ("param_k", "1,500.5", "thousands"),
        ("param_k", "pi 2pi", "Cannot read"),
        ("param_k", "x", "uses x or y"),
        ("tolerance", "1e-4 to 1e-8", "how to fill"),
    ],
)
def test_unclear_real_values_are_refused(column, text, message):
    with pytest.raises(InputError, match=message):
        read_values(column, text)


def test_every_real_setting_keeps_its_fractions():
    assert read_values("tolerance", "1e-4 to 1e-8 in 3 log") == (1e-4, 1e-6, 1e-8)
