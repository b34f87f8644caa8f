"""The joint distribution of the variables, by the Nataf transformation (a Gaussian copula).

Independent standard normal values u become correlated ones z = L u, and those become physical ones x_i = F_i⁻¹(Φ(z_i)).
L is the Cholesky factor of the correlations ρ₀ of z. The second step distorts correlations, so each ρ₀ is chosen to
give the correlation ρ that the user stated for x:

    ρ = ∬ (x_i - μ_i) (x_j - μ_j) / (σ_i σ_j) φ₂(z_i, z_j; ρ₀) dz_i dz_j

Here that equation is solved with Gauss-Hermite quadrature, and ρ₀ is not taken from fitted formulas.

Source: UQpy manual, "Nataf" (github.com/SURGroup/UQpy, docs/source/transformations/nataf.rst).
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from femrel.arrays import Array
from femrel.errors import InputError, listing
from femrel.reliability.variables.distributions import Distribution, Lognormal, Normal, normal_quadrature
from femrel.reliability.variables.roots import root_between


def pearson(first: Distribution, second: Distribution, normal_rho: float) -> float:
    """Return the Pearson correlation ρ of two variables whose standard normal values z have the correlation ρ₀."""
    z, weights = normal_quadrature()
    a = (first.from_normal(z) - first.mean) / first.std
    correlated_z = normal_rho * z[:, None] + math.sqrt(1 - normal_rho**2) * z
    b = (second.from_normal(correlated_z) - second.mean) / second.std
    return float((weights * a) @ b @ weights)


@lru_cache(maxsize=4096)
def normal_correlation(first: Distribution, second: Distribution, rho: float) -> float:
    """Return the correlation ρ₀ of the standard normal values z that gives two variables the correlation `rho`."""
    if rho == 0 or first.std == 0 or second.std == 0:
        return 0.0
    if not math.isfinite(first.std * second.std):
        raise InputError("a variable without a finite variance has no correlation", remedy="Truncate it.")
    least = pearson(first, second, -1.0)
    most = pearson(first, second, 1.0)
    if not least + 1e-9 < rho < most - 1e-9:
        raise InputError(
            f"a correlation of {rho:g} is impossible for these two distributions",
            remedy=f"It must lie strictly between {least:.3f} and {most:.3f}. "
            "For full dependence, derive one from the other in [definitions].",
        )
    if all(type(each) in (Normal, Lognormal) for each in (first, second)):  # these have a closed form
        covs = [each.std / each.mean for each in (first, second) if type(each) is Lognormal]
        covariance = math.log1p(rho * math.prod(covs)) if len(covs) == 2 else rho * math.prod(covs)
        return covariance / math.prod(math.sqrt(math.log1p(cov * cov)) for cov in covs)
    return root_between(lambda trial: pearson(first, second, trial) - rho, -1.0, 1.0, 1e-13)


class JointDistribution:
    """Marginals with correlations, as a map from independent standard normal samples to physical ones.

    `correlations` holds Pearson coefficients of the physical variables, by pairs of their positions. They hold for
    `stated_for` if that is given. Joint distributions that share it turn a sample into the same fractiles.
    """

    def __init__(
        self,
        marginals: Sequence[Distribution],
        names: Sequence[str],
        correlations: Mapping[tuple[int, int], float] | None = None,
        stated_for: Sequence[Distribution] | None = None,
    ) -> None:
        self.marginals = tuple(marginals)
        self._stated_for = stated_for or self.marginals
        self.names = tuple(names)
        self.dimension = len(self.marginals)
        self.correlations = dict(correlations or {})
        self.means = np.array([marginal.mean for marginal in self.marginals], dtype=float)
        self.stds = np.array([marginal.std for marginal in self.marginals], dtype=float)
        # Consecutive variables with the same marginal are transformed in one call.
        self._runs = [(marginal, len(list(run))) for marginal, run in groupby(self.marginals)]
        self._blocks = self._factorise() if self.correlations else []
        # The Cholesky factor L of all variables, or None if they are independent.
        self._mixing = self._assemble() if self._blocks else None

    def _symmetric(self, entries: Mapping[tuple[int, int], float]) -> sparse.csr_array:
        pairs = np.array(list(entries), dtype=int).reshape(-1, 2)
        half = sparse.csr_array((list(entries.values()), tuple(pairs.T)), shape=(self.dimension,) * 2)
        return half + half.T + sparse.eye_array(self.dimension, format="csr")

    def correlation_matrix(self) -> sparse.csr_array:
        """Return the correlations (d, d) of the physical variables."""
        return self._symmetric(self.correlations)

    def _factorise(self) -> list[tuple[Array, Array]]:
        """Return each set of variables that correlations connect, with the Cholesky factor of its ρ₀."""
        entries = {}
        for (i, j), rho in self.correlations.items():
            try:
                entries[i, j] = normal_correlation(self._stated_for[i], self._stated_for[j], rho)
            except InputError as error:
                raise error.located(f"correlations ({self.names[i]}, {self.names[j]})") from None
        matrix = self._symmetric(entries)
        _, labels = connected_components(matrix, directed=False)
        # Each block is filled from the list of entries, since SciPy takes far longer to slice a sparse matrix.
        listed = matrix.tocoo()
        label_of_entry = labels[listed.row]
        blocks = []
        for label in np.flatnonzero(np.bincount(labels) > 1):
            members = np.flatnonzero(labels == label)
            own = np.flatnonzero(label_of_entry == label)
            block = np.zeros((len(members), len(members)))
            block[members.searchsorted(listed.row[own]), members.searchsorted(listed.col[own])] = listed.data[own]
            least = np.linalg.eigvalsh(block)[0]
            if least < 1e-10:
                raise InputError(
                    f"the correlations of {listing(self.names[i] for i in members)} contradict each other: their "
                    f"matrix is not positive definite in the Nataf model (smallest eigenvalue {least:.3g})",
                    "correlations",
                    "Check the signs, weaken the strongest, or give the missing pairs, which count as 0.",
                )
            blocks.append((members, np.linalg.cholesky(block)))
        return blocks

    def _assemble(self) -> sparse.csr_array:
        alone = np.setdiff1d(np.arange(self.dimension), np.concatenate([members for members, _ in self._blocks]))
        parts = [(np.ones(len(alone)), alone, alone)]
        for members, factor in self._blocks:
            i, j = np.nonzero(factor)
            parts.append((factor[i, j], members[i], members[j]))
        values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_array((values, (rows, columns)), shape=(self.dimension,) * 2)

    def to_physical(self, u: Array) -> Array:
        """Return the physical samples (n, d) of independent standard normal ones (n, d)."""
        z = u.T if self._mixing is None else self._mixing @ u.T
        x = np.empty(z.shape)
        start = 0
        for marginal, count in self._runs:
            x[start : start + count] = marginal.from_normal(z[start : start + count])
            start += count
        return x.T

    def mixing_of(self, variables: Array) -> Array:
        """Return the Cholesky factor that correlates the given variables, which must be independent of the others."""
        return np.eye(len(variables)) if self._mixing is None else self._mixing[variables][:, variables].toarray()

    def gradients(self, u: Array) -> Array:
        """Convert gradients (n, d) with respect to u into gradients with respect to z = L u, by ∇_z = L⁻ᵀ ∇_u."""
        found = np.array(u)
        for members, factor in self._blocks:
            found[:, members] = np.linalg.solve(factor.T, u[:, members].T).T
        return found

    def importance_vector(self, direction: Array) -> Array:
        """Return FORM's importance vector γ = L⁻ᵀ α / |L⁻ᵀ α| (d,) for a unit direction α in standard normal space.

        α is the normalised gradient with respect to u. With correlations, each u_i mixes several variables, so α
        depends on their order. γ is the normalised gradient with respect to z, in which each coordinate belongs to one
        variable. Without correlations the two are equal.
        """
        gamma = self.gradients(direction[None])[0]
        return gamma / np.linalg.norm(gamma)
