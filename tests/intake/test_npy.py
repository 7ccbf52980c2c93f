import io

import numpy as np
import pytest

from facetd.api import InputError
from tests.intake.sources import source_of


def saved(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "u1", "i8"])
@pytest.mark.parametrize("order", "CF")
def test_arrays_are_tables(dtype, order):
    source = source_of(saved(np.array([[1, 2, 3], [4, 5, 6]], dtype, order=order)))
    assert source.array().tolist() == [[1, 2, 3], [4, 5, 6]]
    assert source.table().numbers(slice(1, None), [2, 0]).tolist() == [[6, 4]]
    assert source.table().row(0) == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (saved(np.array([{}], object)), "not plain numbers"),
        (saved(np.ones((4, 4)))[:-1], "cut short"),
        (saved(np.ones((4, 4)))[:30], "cut short"),
        (saved(np.array([[1, np.nan]])), r"NaN at index \[0, 1\]"),
        (saved(np.array([[2**53 + 1]])), r"2\^53"),
        (saved(np.ones(3)), "shape"),
        (saved(np.array([[np.inf, 1]])), "infinity"),
    ],
    ids=range(7),
)
def test_bad_arrays(data, cause):
    with pytest.raises(InputError, match=cause):
        source_of(data).table().numbers(slice(None), slice(None))
