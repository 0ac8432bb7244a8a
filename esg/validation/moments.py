"""Means over paths, accumulated block by block, and their margins of sampling error."""

from dataclasses import dataclass

import numpy as np

from esg.sampling import Estimate, Floats, Integers


@dataclass(frozen=True, eq=False)
class Moments:
    """The sums over paths of the powers of several figures. Their size does not grow with the number of paths."""

    powers: Floats
    """The sums by (power from 0 to 3, figure)."""
    replicates: dict[int, Floats]
    """The first two rows of `powers`, for each replicate."""

    @classmethod
    def of(cls, values: Floats, replicate: Integers | None) -> "Moments":
        """Build the sums from values by (path, figure)."""

        def counted(part: Floats) -> Floats:
            return np.array([np.full(part.shape[1], len(part)), part.sum(axis=0)])

        squares = values * values
        powers = np.vstack([counted(values), squares.sum(axis=0), np.einsum("pf,pf->f", squares, values)])
        groups = () if replicate is None else np.unique(replicate).tolist()
        return cls(powers, {group: counted(values[replicate == group]) for group in groups})

    def __add__(self, other: "Moments") -> "Moments":
        added = {group: sums + self.replicates.get(group, 0.0) for group, sums in other.replicates.items()}
        return Moments(self.powers + other.powers, self.replicates | added)

    def __getitem__(self, figures: slice) -> "Moments":
        return Moments(self.powers[:, figures], {group: sums[:, figures] for group, sums in self.replicates.items()})

    @property
    def paths(self) -> int:
        return int(self.powers[0, 0])

    @property
    def mean(self) -> Floats:
        return self.powers[1] / self.paths

    @property
    def variance(self) -> Floats:
        """Return the variance between paths, which is zero if there is a single path."""
        return np.maximum(self.powers[2] - self.paths * self.mean**2, 0.0) / max(self.paths - 1, 1)

    def estimate(self) -> Estimate:
        """Return the mean and its error as `esg.sampling.estimate` does, but treat one replicate as independent
        paths."""
        groups = len(self.replicates)
        if groups < 2:
            return self._between_paths()
        counts, sums = np.stack(list(self.replicates.values()), axis=1)
        squares = ((sums - counts * self.mean) ** 2).sum(axis=0)
        return Estimate(self.mean, np.sqrt(squares * groups / (groups - 1)) / self.paths, groups - 1)

    def margin(self, risk: float | Floats, least_variance: float | Floats = 0.0) -> Floats:
        """Return the sampling error that a mean exceeds with a probability of at most `risk`.

        A few replicates give Student's law very long tails, while Sobol points are no worse than independent
        ones. So the narrower of the two intervals is taken, each at half the risk.

        A skewed sample that has missed its rare large values has both a low mean and a low variance. Against that,
        the interval is widened by Cornish and Fisher's term, and the variance is at least `least_variance`.
        """
        grouped, independent = self.estimate(), self._between_paths()
        confidence = 1 - risk / (2 if len(self.replicates) > 1 else 1)
        quantile = Estimate(self.mean, np.ones_like(self.mean), independent.degrees_of_freedom).half_width(confidence)
        widened = quantile + np.abs(self._skewness()) * (2 * quantile**2 + 1) / (6 * np.sqrt(self.paths))
        margin = widened * np.maximum(independent.standard_error, grouped.standard_error)
        if len(self.replicates) > 1:
            margin = np.minimum(margin, grouped.half_width(confidence) * widened / quantile)
        return margin * np.sqrt(np.maximum(least_variance / np.maximum(self.variance, 1e-30), 1.0))

    def _between_paths(self) -> Estimate:
        return Estimate(self.mean, np.sqrt(self.variance / self.paths), self.paths - 1)

    def _skewness(self) -> Floats:
        _, mean, second, third = self.powers / self.paths
        central = third - 3 * mean * second + 2 * mean**3
        varies = self.variance > 1e-9 * second + 1e-30  # below that, the sums hold only rounding
        return np.divide(central, self.variance**1.5, out=np.zeros_like(mean), where=varies)
