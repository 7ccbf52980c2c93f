"""A model's drawing as markup, of a bounded size however large the instance."""

from facetd.api import BarDrawing, Drawing, GraphDrawing, GridDrawing
from facetd.report.bars import draw_bars
from facetd.report.graph import draw_graph, list_stops
from facetd.report.grid import draw_grid
from facetd.report.markup import text


def picture_of(drawing: Drawing) -> str:
    stops = ""
    match drawing:
        case GraphDrawing():
            markup, note = draw_graph(drawing)
            stops = list_stops(drawing)
        case GridDrawing():
            markup, note = draw_grid(drawing)
        case BarDrawing():
            markup, note = draw_bars(drawing)
        case _:
            raise TypeError(f"{type(drawing).__name__} is not a drawing")
    caption = text(f"{drawing.caption} {note}".strip(), 500)
    return f"{markup}<figcaption>{caption}{stops}</figcaption>"
