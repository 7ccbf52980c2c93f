from xml.etree import ElementTree

import numpy as np
import pytest

from facetd.api import BarDrawing, GraphDrawing, GridDrawing
from facetd.report.pictures import picture_of
from tests.report.markup import HOSTILE, words_of

NAMES = [HOSTILE, "b"]


@pytest.mark.parametrize(
    "drawing",
    [
        GraphDrawing(positions=[(0, 0), (1, 1)], links=[(0, 1)], labels=NAMES, caption=HOSTILE),
        GridDrawing(row_labels=NAMES, column_labels=NAMES, marked=[(0, 1)], caption=HOSTILE),
        BarDrawing(values=[1, -2], labels=NAMES, caption=HOSTILE),
    ],
)
def test_labels_stay_text(drawing):
    assert sum(word.startswith("<script>x") for word in words_of(picture_of(drawing))) >= 2


@pytest.mark.parametrize(
    "drawing",
    [
        GraphDrawing(positions=[(5, 5)], links=[(0, 0)], labels="a", directed=True, caption="c"),
        GraphDrawing(positions=[(1, 0), (1, 1e-200), (1, 0)], labels="abc", caption="c"),
        GridDrawing(row_labels=[], column_labels="ab", caption="c"),
        GridDrawing(row_labels="a", column_labels="ab", values=[[np.inf, np.nan]], caption="c"),
        BarDrawing(values=[], caption="c"),
        BarDrawing(values=np.zeros(50), caption="c"),
    ],
)
def test_degenerate_drawings(drawing):
    with np.errstate(all="raise"):
        assert words_of(picture_of(drawing))[-1] == "c"


def test_huge_drawings_stay_small_and_say_so():
    rng = np.random.default_rng(0)
    stops = rng.permutation(200_000)
    links, points, names = (
        np.c_[stops, np.roll(stops, -1)],
        rng.random((200_000, 2)),
        range(200_000),
    )
    for drawing, note in [
        (GraphDrawing(positions=points, links=links, labels=names), "One stop in 5"),
        (GraphDrawing(positions=points, links=links[::2], faint_links=links), "One link in 9"),
        (GridDrawing(row_labels=names, column_labels=names, marked=links), "merged"),
        (BarDrawing(values=rng.normal(size=10**6)), "merged"),
    ]:
        picture = picture_of(drawing)
        assert len(picture) < 600_000 and note in words_of(picture)[-1]


def test_marks_land_in_their_cells():
    drawing = GridDrawing(row_labels="ab", column_labels="xyz", marked=[(1, 0), (0, 2), (0, 1)])
    assert 'd="M1 0h2v1h-2zM0 1h1v1h-1z"' in picture_of(drawing)


def test_a_picture_is_an_svg_file_of_its_own():
    picture = picture_of(GraphDrawing(positions=[(0, 0), (0, 1)], labels=[HOSTILE, "north"]))
    root = ElementTree.fromstring(picture.partition("<figcaption>")[0])
    south, north, *_ = root.iter("{http://www.w3.org/2000/svg}text")
    assert north.text == "north" and float(north.get("y")) < float(south.get("y"))
