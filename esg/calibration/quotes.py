"""The base class of market quotes, their weights, and the detection of stray quotes."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from esg.sampling import Floats


@dataclass(frozen=True, eq=False)
class Quotes:
    """A set of quotes, held as arrays of equal length with one entry per quote."""

    def __post_init__(self) -> None:
        names = [item.name for item in fields(self)]
        arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(getattr(self, name), float)) for name in names))
        for name, array in zip(names, arrays, strict=True):
            object.__setattr__(self, name, array.copy())

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, chosen: NDArray[np.bool_] | NDArray[np.int64]) -> Self:
        return type(self)(*(getattr(self, item.name)[chosen] for item in fields(self)))


def error_scale(weight: Floats) -> Floats:
    """Return sqrt(weight / mean weight), the factor on each error that gives weighted least squares."""
    if len(weight) and not weight.sum() > 0:
        raise ValueError("every chosen quote has a weight of zero")
    return np.sqrt(weight * len(weight) / (weight.sum() or 1.0))


def stray_quotes(axes: list[Floats], errors: Floats, jump: float) -> NDArray[np.bool_]:
    """Mark the quotes whose fitting error is a spike along some axis of the grid.

    A model misses whole regions and not single points, so a spike suggests a faulty quote. An error is a spike when
    it is above both its neighbours, or below both, by more than `jump`. At the end of a line, it is compared with
    the next two errors, and the threshold is 4 × `jump`.
    """
    stray = np.zeros(len(errors), bool)
    for index, axis in enumerate(axes):
        lines = np.unique(np.column_stack(axes[:index] + axes[index + 1 :]), axis=0, return_inverse=True)[1].ravel()
        for line in np.flatnonzero(np.bincount(lines) >= 3):
            members = np.flatnonzero(lines == line)
            members = members[np.argsort(axis[members])]
            along = errors[members]
            before, after = along - np.r_[along[2], along[:-1]], along - np.r_[along[1:], along[-3]]
            needed = jump * np.r_[4, np.ones(len(along) - 2), 4]
            stray[members] |= (before * after > 0) & (np.minimum(np.abs(before), np.abs(after)) > needed)
    return stray
