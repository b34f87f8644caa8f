"""The density and the screening with which the sampling of lives starts, and how one life lends them to another."""

from dataclasses import dataclass, replace

import numpy as np

from femrel.reliability.estimate import Status
from femrel.reliability.lifetime.density import LifeDensity, middle_year
from femrel.reliability.lifetime.first_failure import Screening
from femrel.reliability.lifetime.problem import LifeProblem
from femrel.reliability.simulation.mixture import Mixture

# The most centres that a band keeps when it is blended with that of other years.
_MOST_CENTRES = 36


@dataclass(frozen=True)
class SamplingStart:
    """The density and the screening with which the sampling of lives starts."""

    density: LifeDensity
    screening: Screening | None
    # The outcomes of the cross-checks, as `RareEvent.checked_density` gives them.
    checks: frozenset[Status] = frozenset()
    # Whether the density has been fitted to sampled lives.
    is_fitted: bool = False

    def screening_for(self, problem: LifeProblem) -> Screening | None:
        """Return the screening, or None if the problem is too cheap or too short to gain from it."""
        return self.screening if problem.costly and problem.years > 1 else None

    def for_first(self, years: int) -> "SamplingStart":
        """Return the start for the first years of the same life."""
        end = self.density.bands[-1].years.start
        bands = []
        shares = []
        for band, share in zip(self.density.bands, self.density.shares, strict=True):
            kept = range(band.years.start, min(band.years.stop, years + 1))
            if band.years.start == end:  # the survivors "fail" one year past the last
                kept = range(years + 1, years + 2)
            if kept:
                bands.append(replace(band, years=kept))
                shares.append(share)
        screening = self.screening
        if screening is not None:
            screening = replace(screening, weakens_until=np.minimum(screening.weakens_until[:years], years))
        return replace(self, density=LifeDensity.of(bands).with_shares(np.array(shares)), screening=screening)

    def for_faster_ageing(self, factor: float) -> "SamplingStart":
        """Return a start for the same structure, if it ages `factor` times as fast.

        The band of year k takes most of its mixture from the band of year factor × k, or else from the last band.
        """
        end = self.density.bands[-1].years.start
        failing = [band for band in self.density.bands if band.years.start < end]
        bands = []
        for band in self.density.bands:
            source = band  # the survivors keep their own
            if band.years.start < end:
                year = factor * middle_year(band.years)
                of_map = [each for each in failing if each.map_number == band.map_number]
                source = next((each for each in of_map if year < each.years.stop), of_map[-1])
            mixture = Mixture.blend((0.7, source.mixture), (0.3, band.mixture)).heaviest(_MOST_CENTRES)
            anchor = Mixture.blend((0.5, source.anchor), (0.5, band.anchor))
            bands.append(replace(band, mixture=mixture, anchor=anchor))
        return replace(self, density=LifeDensity.of(bands))
