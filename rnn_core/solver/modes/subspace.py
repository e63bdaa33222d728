"""The dominant eigenvectors of a resolvent T, by a restarted block Krylov method. Its eigenvalues are θ = 1/(λ + s).

A block holds more functions than are wanted, so a multiple eigenvalue is found as often as it occurs. Two things set
this apart from the textbook method for a symmetric matrix:

- The patches' T is accurate only on smooth functions, and the later Krylov vectors are rough. So every few steps the
  method restarts from its best functions, and measures them by applying T afresh.
- T is symmetric only as far as the patches and their quadrature are exact. Averaging its projection with the transpose
  would spoil converged vectors by that much. The lower triangle alone leaves them as they are.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from rnn_core.operators import Array
from rnn_core.solver.patches.resolvent import Functions, Resolvent

_STEPS = 3  # of the Krylov method between restarts
_STEP_ACCURACY = 1e-6  # of a solve within those steps, which only finds a correction
_APART = 30.0  # two Ritz values are distinct if their gap is this many times their coupling


@dataclass(frozen=True, eq=False)
class Ritz:
    """The best approximations to eigenvectors of T within a block, by falling |θ|.

    functions, values: T u / θ for each of them, with ∫ mass · u² about 1, and the same at the resolvent's places.
    errors: ‖T u − θ u‖ / |θ|, which the iteration can remove.
    residuals: (patches, functions), relative to the size of each function. Only refinement can remove those.
    """

    thetas: Array
    functions: Functions
    values: Array
    errors: Array
    residuals: Array
    _block: Array
    _images: Array  # T applied to the block
    _remainders: Array  # T u − θ u


def ritz(resolvent: Resolvent, block: Array) -> Ritz:
    """The Rayleigh–Ritz step on the columns of `block` (places, functions)."""
    weights = resolvent.weights[:, None]
    block = _orthonormal(block, weights)
    response = resolvent.respond(block)
    projection = (weights * block).T @ response.values
    thetas, vectors = _eigenpairs(projection)
    remainders = (response.values - block @ projection) @ vectors
    errors = np.sqrt((weights * remainders**2).sum(axis=0)) / abs(thetas)
    mixture = vectors / thetas
    values = response.values @ mixture
    residuals = np.sqrt(response.residuals**2 @ mixture**2) / _sizes(resolvent, values)
    functions = response.functions.combined(mixture)
    return Ritz(thetas, functions, values, errors, residuals, block, response.values, remainders)


def improved(resolvent: Resolvent, last: Ritz, active: NDArray[np.bool_]) -> Ritz:
    """After a few Krylov steps from the remainders of the `active` functions, and a restart."""
    weights = resolvent.weights[:, None]
    basis = last._block
    images = last._images
    newest = last._remainders[:, active]
    for _ in range(_STEPS):
        newest = _beyond(newest, basis, weights)
        if not newest.shape[1]:
            break
        basis = np.hstack([basis, newest])
        newest = resolvent.respond(newest, _STEP_ACCURACY).values
        images = np.hstack([images, newest])
    thetas, vectors = eigh((weights * basis).T @ images, lower=True, check_finite=False, driver="evd")
    dominant = np.argsort(-abs(thetas))[: len(last.thetas)]
    return ritz(resolvent, images @ vectors[:, dominant])


def random_block(resolvent: Resolvent, count: int, seed: int) -> Array:
    """T applied to noise, which holds some of every mode, wherever that is confined and whatever its symmetry."""
    noise = np.random.default_rng(seed % 2**64).standard_normal((len(resolvent.weights), count))
    noise /= np.sqrt(resolvent.weights + np.median(resolvent.weights[resolvent.weights > 0]))[:, None]
    return resolvent.respond(noise, _STEP_ACCURACY).values


def _eigenpairs(projection: Array) -> tuple[Array, Array]:
    """Of a nearly symmetric matrix, all real: those of its lower triangle, corrected to first order for the rest.

    Vectors whose values cannot be told apart are left orthogonal.
    """
    thetas, vectors = eigh(projection, lower=True, check_finite=False, driver="evd")
    vectors = vectors[:, np.argsort(-abs(thetas))]
    coupling = vectors.T @ projection @ vectors
    thetas = coupling.diagonal()
    gaps = thetas - thetas[:, None]
    is_apart = abs(gaps) > _APART * np.maximum(abs(coupling), abs(coupling.T))
    admixture = np.divide(coupling, gaps, out=np.zeros_like(gaps), where=is_apart)
    return thetas + (coupling.T * admixture).sum(axis=0), vectors + vectors @ admixture


def _orthonormal(block: Array, weights: Array) -> Array:
    """Gram–Schmidt in the order of the columns, by Cholesky's method. A second pass mends an ill-conditioned first."""
    for _ in range(4):
        gram = (weights * block).T @ block
        norms = np.sqrt(gram.diagonal())
        gram /= np.outer(norms, norms)
        is_nearly_done = abs(gram - np.eye(len(gram))).sum(axis=0).max() < 0.5
        lower = np.linalg.cholesky(gram + (0 if is_nearly_done else 1e-13) * np.eye(len(gram)))
        block = block @ (np.linalg.inv(lower).T / norms[:, None])
        if is_nearly_done:
            break
    return block


def _beyond(block: Array, basis: Array, weights: Array) -> Array:
    """An orthonormal basis of what the block adds to the orthonormal `basis`."""
    for _ in range(2):
        block = block - basis @ (basis.T @ (weights * block))
        gram = (weights * block).T @ block
        norms = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
        squares, directions = np.linalg.eigh(gram / np.outer(norms, norms))
        kept = squares > 1e-12
        block = block @ (directions[:, kept] / np.sqrt(squares[kept]) / norms[:, None])
    return block


def _sizes(resolvent: Resolvent, values: Array) -> Array:
    """The root mean square of each function over the body's mass."""
    return np.sqrt(resolvent.weights @ values**2 / resolvent.weights.sum())
