"""A band's statistics, gathered a window at a time. They spare a GIS from scanning it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Moments(NamedTuple):
    """Those of a window's known values."""

    size: int = 0
    mean: float = 0
    variance: float = 0
    lowest: float = np.inf
    highest: float = -np.inf

    @classmethod
    def of(cls, values: np.ndarray) -> "Moments":
        is_known = np.isfinite(values)
        known = values.ravel() if is_known.all() else values[is_known]
        if not known.size:
            return cls()
        if (lowest := known.min()) == (highest := known.max()):
            return cls(known.size, lowest, 0, lowest, highest)
        mean = known.mean(dtype=float)
        deviations = known - mean
        return cls(known.size, mean, deviations @ deviations / known.size, lowest, highest)


def statistics_tags(windows: Sequence[Moments], cell_count: int) -> dict[str, float]:
    counts, means, variances, lowest, highest = np.array(windows, float).T
    found = {"VALID_PERCENT": 100 * counts.sum() / cell_count}
    if counts.any():
        mean = np.average(means, weights=counts)
        variance = np.average(variances + (means - mean) ** 2, weights=counts)
        found |= {
            "MINIMUM": lowest.min(),
            "MAXIMUM": highest.max(),
            "MEAN": mean,
            "STDDEV": np.sqrt(variance),
        }
    return {f"STATISTICS_{name}": float(value) for name, value in found.items()}
