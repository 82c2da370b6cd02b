"""Cubic interpolation of monotone curves on an even grid, for tables that are read very often."""

import numpy as np

from lib.arrays import Array


class Curves:
    """Monotone curves, one in each row, from values and slopes at positions 0, 1, 2, ...

    The curves are constant beyond their ends. SciPy's splines search for each position, and
    cannot read a different curve at each.
    """

    def __init__(self, values: Array, slopes: Array) -> None:
        rise = np.diff(values, append=values[:, -1:])
        # Slopes of at most three times the rise keep a cubic monotone (Fritsch and Carlson, 1980).
        least, most = np.minimum(3 * rise, 0), np.maximum(3 * rise, 0)
        start, end = np.clip(slopes, least, most), np.clip(np.roll(slopes, -1, 1), least, most)
        self.length = values.shape[1]
        terms = values, start, 3 * rise - 2 * start - end, start + end - 2 * rise
        self._terms = np.stack(terms, axis=-1).reshape(-1, 4)

    def __call__(self, position: Array, slope: bool = False) -> tuple[Array, Array | None]:
        """Values, and slopes if asked for. The last axis runs over the curves, if several."""
        inside = position.clip(0, self.length - 1)
        whole = np.floor(inside)
        inside -= whole
        index = whole.astype(np.intp)
        if len(self._terms) > self.length:
            index += np.arange(0, len(self._terms), self.length)
        terms = self._terms.take(index, axis=0)
        constant, linear, square, cube = (terms[..., power] for power in range(4))
        cube = cube * inside
        values = np.add(square, cube, out=whole)
        steep = (linear + inside * (2 * values + cube)) * (position > 0) if slope else None
        values *= inside
        values += linear
        values *= inside
        values += constant
        return values, steep
