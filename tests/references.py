"""Independent solutions on the rectangle (0, a) × (0, b), each a function of x and y."""

import numpy as np
from numpy.polynomial import legendre


def torsion(a, b):
    """−Δu = 1 with u = 0, by a Fourier series in y."""

    def u(x, y):
        k = np.arange(1, 4001, 2) * np.pi / b
        x, y = np.asarray(x)[..., None], np.asarray(y)[..., None]
        ends = (np.exp(-k * x) + np.exp(-k * (a - x))) / (1 + np.exp(-k * a))
        return (y * (b - y) / 2)[..., 0] - (4 / (b * k**3) * np.sin(k * y) * ends).sum(axis=-1)

    return u


def hot_top(a, b, coefficient):
    """Δu = 0, with u = Σ coefficient(n) sin(nπx/a) on top and 0 elsewhere."""

    def u(x, y):
        n = np.arange(1, 4001)
        k = n * np.pi / a
        return (
            coefficient(n) * np.sin(k * x) * np.exp(k * (y - b)) * np.expm1(-2 * k * y) / np.expm1(-2 * k * b)
        ).sum()

    return u


def simply_supported(a, b):
    """Δ²u = 1 with u = Δu = 0, by Navier's series."""

    def u(x, y):
        p, q = np.arange(1, 3001, 2)[:, None] * np.pi / a, np.arange(1, 3001, 2) * np.pi / b
        return (16 * np.sin(p * x) * np.sin(q * y) / (a * b * p * q * (p * p + q * q) ** 2)).sum()

    return u


def clamped(a, b, load=lambda x, y: 1.0, size=44):
    """Δ²u = load with clamped edges, by Galerkin's method with twice-integrated Legendre polynomials."""
    nodes, weights = legendre.leggauss(size + 20)
    basis = legendre.legint(np.eye(size + 2)[:, 2:], 2, lbnd=-1)
    values = [legendre.legval(nodes, legendre.legder(basis, d)) for d in range(3)]
    in_x, in_y = ([v * weights @ v.T * (2 / side) ** (2 * d) for d, v in enumerate(values)] for side in (a, b))
    matrix = np.kron(in_x[2], in_y[0]) + 2 * np.kron(in_x[1], in_y[1]) + np.kron(in_x[0], in_y[2])
    weighted = np.outer(weights, weights) * load((nodes[:, None] + 1) * a / 2, (nodes + 1) * b / 2)
    scale = np.diag(matrix) ** -0.5
    right = scale * (values[0] @ weighted @ values[0].T).ravel()
    series = basis @ (scale * np.linalg.solve(matrix * np.outer(scale, scale), right)).reshape(size, size) @ basis.T
    return lambda x, y: legendre.legval2d(*np.broadcast_arrays(2 * x / a - 1, 2 * y / b - 1), series)
