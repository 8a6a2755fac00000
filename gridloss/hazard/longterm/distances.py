"""The distances at which shaking is tabulated."""

import math
from dataclasses import dataclass

import numpy as np

from gridloss.hazard.distances import DistanceKind

_LINEAR_KM = 5.0  # the spacing is even below this, and grows in proportion beyond


@dataclass(frozen=True)
class Distances:
    """Bins of distance up to a cut-off. Everything farther falls in one more, without shaking.

    `kind` says what they are measured to.
    """

    farthest_km: float
    count: int
    kind: DistanceKind

    @classmethod
    def up_to(
        cls, farthest_km: float, step_km: float, kind: DistanceKind = "joyner-boore"
    ) -> "Distances":
        return cls(
            farthest_km,
            math.ceil(np.arcsinh(farthest_km / _LINEAR_KM) / min(0.025, step_km / 20)),
            kind,
        )

    @property
    def to_plane(self) -> bool:
        """Whether depth counts."""
        return self.kind != "joyner-boore"

    @property
    def _step(self) -> float:
        return math.asinh(self.farthest_km / _LINEAR_KM) / self.count

    @property
    def edges_km(self) -> np.ndarray:
        return _LINEAR_KM * np.sinh(self._step * np.arange(self.count + 1))

    @property
    def centres_km(self) -> np.ndarray:
        return (self.edges_km[:-1] + self.edges_km[1:]) / 2

    def index(self, distances_km: np.ndarray) -> np.ndarray:
        return np.minimum(np.arcsinh(distances_km / _LINEAR_KM) / self._step, self.count).astype(
            np.int16
        )

    def shares(self, indices: np.ndarray) -> np.ndarray:
        """Take bins (rupture, site), and return the share of ruptures in each as (site, bin).

        It starts at the nearest bin that has any, which spares far sites most of the work.
        """
        (ruptures, sites), nearest = indices.shape, int(indices.min())
        width = self.count + 1 - nearest
        places = indices + (np.arange(sites) * width - nearest)
        counts = np.bincount(places.ravel(), minlength=sites * width)
        return np.divide(counts.reshape(sites, -1)[:, :-1], ruptures, dtype=np.float32)
