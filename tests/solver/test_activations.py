"""Typed and named activations, normal weights, the ridge term and the boundary weight."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
import torch

from rnn_core import InputError, Settings, example, solve, sweep
from rnn_core.solver.activations import activation_of
from rnn_core.solver.features import Network
from rnn_core.study.values import read_values, values_text

TRUE = {
    "sigmoid": lambda z: 1 / (1 + mpmath.exp(-z)),
    "gaussian": lambda z: mpmath.exp(-(z**2)),
    "swish": lambda z: z / (1 + mpmath.exp(-z)),
    "softplus": lambda z: mpmath.log(1 + mpmath.exp(z)),
    "mish": lambda z: z * mpmath.tanh(mpmath.log(1 + mpmath.exp(z))),
    "gelu": lambda z: z * (1 + mpmath.erf(z / mpmath.sqrt(2))) / 2,
    "2 softplus(swish(z/2))": lambda z: 2 * mpmath.log(1 + mpmath.exp(z / 2 / (1 + mpmath.exp(-z / 2)))),
    "atan": mpmath.atan,
    "log(1 + exp(5z))/5": lambda z: mpmath.log(1 + mpmath.exp(5 * z)) / 5,
    "(exp(z) - exp(-z))/(exp(z) + exp(-z))": mpmath.tanh,
    "exp(z)/(1 + exp(z))": lambda z: 1 / (1 + mpmath.exp(-z)),
    "ln(cosh(z))": lambda z: mpmath.log(mpmath.cosh(z)),
    "sech(z) cos(3z)": lambda z: mpmath.sech(z) * mpmath.cos(3 * z),
    "sqrt(1 + z^2)": lambda z: mpmath.sqrt(1 + z**2),
}
SMALL = Settings("scaling", n=12, m=40, hidden=())


@pytest.mark.parametrize("text", TRUE)
def test_derivatives_are_exact_and_never_overflow(text):
    places = np.array([0.0, 0.37, 2.1, 19.0, 41.0, 130.0, 170.0, 250.0, 400.0, 720.0, 3e4])
    places = np.concatenate([places, -places])
    found = activation_of(text).derivatives(places, 4)
    with mpmath.workdps(40):
        expected = np.array([[float(each) for each in mpmath.diffs(TRUE[text], mpmath.mpf(z), 4)] for z in places]).T
    np.testing.assert_allclose(found, expected, rtol=1e-12, atol=2e-12)


def test_an_activation_that_truly_overflows_is_refused():
    with pytest.raises(InputError, match=r"'exp\(z\)' overflows.*Lower rm"):
        solve(example("1.1"), replace(SMALL, activation="exp(z)", rm=900))


@pytest.mark.parametrize("name", ["1.1", "2.1"])
def test_a_typed_tanh_gives_the_rows_of_the_built_in_one(name):
    built_in = Settings("bp", n=6, m=9, hidden=(5, 4), activation="tanh")
    typed = replace(built_in, activation="2/(1 + exp(-2z)) - 1")
    expected, found = (solve(example(name), settings).system()[0] for settings in (built_in, typed))
    np.testing.assert_allclose(found, expected, atol=1e-12 * abs(expected).max())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("relu", "too rough.*slope jumps at z = 0"),
        ("max(z - 1.5, 0)", "slope jumps at z = 1.5"),
        ("Leaky ReLU", "slope jumps"),
        ("abs(sin(z))", "slope jumps"),
        ("sign(z)", "value jumps"),
        ("abs(z)^1.5", "second derivative is infinite"),
        ("sqrt(z)", "no finite value"),
        ("tan(z)", "pole"),
        ("1/(z - 0.3)", "pole"),
        ("sigmod", "Did you mean 'sigmoid'"),
        ("sin(x)", "in z alone"),
        ("3", "in z alone"),
        ("a z", "only z"),
        ("exp(-z^2", "cannot be read"),
        (torch.tanh, "a name such as"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        Settings(activation=text)


@pytest.mark.parametrize(("text", "cause"), [("relu(z)^3", "third derivative jumps"), ("elu", "second derivative")])
def test_what_suits_poisson_may_be_too_rough_for_a_plate(text, cause):
    settings = replace(SMALL, activation=text)
    assert math.isfinite(solve(example("1.1"), settings).error)
    with pytest.raises(InputError, match=f"order 4: its {cause}"):
        solve(example("2.1"), settings)
    assert activation_of("max(z, 0)^5").refusal(4) is None


def test_formulas_pass_through_lists_and_sweeps():
    texts = ("sin", "(1 + tanh(z/2))/2", "max(exp(-(z - 1)^2), -1)", "gaussian")
    assert read_values("activation", values_text("activation", texts)) == texts
    assert read_values("activation", "sin Gaussian") == ("sin", "gaussian")
    table = sweep(example("1.1"), SMALL, activation=["gaussian", "exp(-z^2)", "sin"])
    assert list(table.activation) == ["gaussian", "exp(-z^2)", "sin"]
    assert table.error[0] == table.error[1] != table.error[2]


def test_normal_weights_have_the_deviation_rm():
    (table,) = Network(Settings(m=20_000, hidden=(), init="normal", rm=3), (1.0, 1.0)).tables()
    assert table.std() == pytest.approx(3, rel=0.02)
    assert np.mean(abs(table) > 6) == pytest.approx(0.0455, rel=0.1)


@pytest.mark.parametrize("solver", ["qr", "svd"])
@pytest.mark.parametrize("n", [4, 12])
def test_ridge_is_added_to_the_squared_residual(solver, n):
    settings = replace(SMALL, n=n, ridge=1e-3, solver=solver)
    solution = solve(example("1.1"), settings)
    matrix, target = solution.system()
    expected = np.linalg.solve(matrix.T @ matrix + 1e-3 * np.eye(40), matrix.T @ target)
    np.testing.assert_allclose(solution.coefficients, expected, atol=1e-8 * abs(expected).max())
    assert solution.residual == pytest.approx(np.linalg.norm(matrix @ expected - target) / np.linalg.norm(target))
    table = sweep(example("1.1"), settings, m=[40, 60], ridge=[0, 1e-3])
    assert table.error[1] == pytest.approx(solution.error) != table.error[0]


@pytest.mark.parametrize("method", ["rnn", "scaling"])
def test_boundary_weight_multiplies_the_boundary_rows(method):
    plain = replace(SMALL, method=method)
    matrix, target = solve(example("2.2"), plain).system()
    weighted, weighted_target = solve(example("2.2"), replace(plain, boundary_weight=7)).system()
    factor = np.where(np.arange(len(target)) < 12 * 12, 1.0, 7.0)
    np.testing.assert_allclose(weighted, matrix * factor[:, None], rtol=1e-14)
    np.testing.assert_allclose(weighted_target, target * factor, rtol=1e-14)
