"""A raster and its overviews, cut into blocks."""

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

_SMALLEST_SIDE, _USUAL_SIDE = 128, 512


class Place(NamedTuple):
    """Where a block lies. Level 0 is the raster, and each further one has half its resolution."""

    level: int
    row: int
    column: int


class Pyramid:
    """Levels of square blocks, up to the first that fits in one.

    >>> pyramid = Pyramid((700, 2500))
    >>> pyramid.side, pyramid.shapes
    (512, [(700, 2500), (350, 1250), (175, 625), (88, 313)])
    """

    def __init__(self, shape: tuple[int, int]) -> None:
        self.side, self.shapes = _block_side(max(shape)), [shape]
        while max(shape) > self.side:
            shape = math.ceil(shape[0] / 2), math.ceil(shape[1] / 2)
            self.shapes.append(shape)

    def places(self, level: int) -> list[Place]:
        """Return a level's blocks, row by row."""
        rows, columns = (range(math.ceil(size / self.side)) for size in self.shapes[level])
        return [Place(level, row, column) for row, column in product(rows, columns)]

    def build(
        self, read: Callable[[slice, slice], np.ndarray], keep: Callable[[Place, np.ndarray], None]
    ) -> None:
        """Read each window (band, y, x) once, and hand on every block as (y, x, band).

        Four blocks make one of the next level as soon as they are there, so little is in memory.
        """
        span = 2 * self.side

        def square(level: int, top: int, left: int) -> np.ndarray:
            if level == 0:
                values = read(slice(top, top + span), slice(left, left + span))
            else:
                tops, lefts = (
                    range(2 * start, min(2 * (start + span), size), span)
                    for start, size in zip((top, left), self.shapes[level - 1], strict=True)
                )
                values = np.block([[halved(square(level - 1, y, x)) for x in lefts] for y in tops])
            for y, x in product(*(range(0, size, self.side) for size in values.shape[1:])):
                place = Place(level, (top + y) // self.side, (left + x) // self.side)
                keep(place, self._block(values[:, y : y + self.side, x : x + self.side]))
            return values

        square(len(self.shapes) - 1, 0, 0)

    def _block(self, values: np.ndarray) -> np.ndarray:
        bands, height, width = values.shape
        block = np.zeros((self.side, self.side, bands), "<f4")
        for number, band in enumerate(values):  # several times faster than one transposition
            block[:height, :width, number] = band
        return block


def halved(values: np.ndarray) -> np.ndarray:
    """Average (band, y, x) over pairs of rows and then of columns, leaving out what is unknown.

    >>> halved(np.array([[[1, 3, 5], [3, 5, np.nan]]]))
    array([[[3., 5.]]])
    """
    return np.array([_paired(_paired(band).T).T for band in values])


def _paired(values: np.ndarray) -> np.ndarray:
    if len(values) % 2:
        values = np.concatenate([values, values[-1:]])
    first, second = values[::2], values[1::2]
    # Beside a NaN, the larger and the smaller are both the known value.
    return (np.fmax(first, second) + np.fmin(first, second)) / 2


def _block_side(cells: int) -> int:
    """Fit the blocks to a small raster, of which the usual ones would be mostly padding."""
    count = math.ceil(cells / _USUAL_SIDE)
    if count > 4:
        return _USUAL_SIDE
    return max(_SMALLEST_SIDE, 16 * math.ceil(cells / count / 16))  # TIFF asks for sixteens
