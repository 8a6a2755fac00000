"""Narrow bins of shaking, on which curves are tabulated once and then looked up."""

from dataclasses import dataclass

import numpy as np

from gridloss.measures import MMI, PGV, Measure
from gridloss.vulnerability.model import Curves


@dataclass(frozen=True)
class Bins:
    """Evenly spaced thresholds on a measure's axis, with an open bin at either end."""

    measure: Measure
    first: float
    step: float
    count: int

    @classmethod
    def of(cls, measure: Measure) -> "Bins":
        if measure == MMI:
            return cls(measure, 1.0, 0.025, 361)  # to 10; a stepped curve's edges fall on these
        step = float(np.log(10)) / 90  # a curve that starts at 0.1 g starts on a threshold
        return cls(measure, float(np.log(0.1 if measure == PGV else 0.001)), step, 376)

    @property
    def thresholds(self) -> np.ndarray:
        return self.first + self.step * np.arange(self.count)

    @property
    def values(self) -> np.ndarray:
        """The shaking that stands for each bin, in the measure's unit."""
        edges = self.thresholds
        return self.measure.from_axis(np.r_[edges[0], edges[:-1] + self.step / 2, edges[-1]])

    def steps(self, curves: Curves) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the curves' lowest values, the thresholds where they change, and the changes."""
        values = curves.rates(self.values)
        steps = np.diff(values)
        changing = steps.any(axis=(0, 1))
        return values[..., :1], self.thresholds[changing], steps[..., changing]

    def index(self, positions: np.ndarray) -> np.ndarray:
        """Return the bin of each position on the axis."""
        steps = positions - (self.first - self.step)
        steps /= self.step
        return np.clip(steps, 0, self.count, out=steps).astype(np.int32)
