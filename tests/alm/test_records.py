from typing import Annotated

import numpy as np
import pytest

from alm.loop.storage import CACHE_LINE, Record, filled
from esg.sampling import Floats


class Sample(Record):
    count: int
    rate: float
    vintages: Annotated[Floats, 3]


def test_a_dtype_follows_its_class_with_arrays_first_on_whole_cache_lines():
    assert Sample.dtype.names == ("vintages", "count", "rate", "padding")
    assert [Sample.dtype[name] for name in ("vintages", "count", "rate")] == [np.dtype((float, 3)), np.int64, float]
    assert Sample.dtype.itemsize == CACHE_LINE


def test_a_field_that_is_not_declared_cannot_be_filled():
    assert filled(Sample, 2, rate=0.5)["rate"].tolist() == [0.5, 0.5]
    with pytest.raises(ValueError, match="rates"):
        filled(Sample, rates=0.5)
