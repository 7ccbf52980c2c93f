"""The human cut generator (Eső, chapter 6)."""

from pydantic import Field, NonNegativeInt

from facetd.api import Context, Cut, Point, Separator


class Human(Separator):
    """Pauses the job, shows the fractional point on the dashboard, and takes a cut by hand."""

    name = "human"

    timeout: float = Field(300.0, gt=0, allow_inf_nan=False)
    """The job goes on after so many seconds in which nothing was tried on the page."""
    max_depth: NonNegativeInt | None = 0
    """The deepest tree level at which it asks."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        return context.ask(point, point.model.sketch(point), self.timeout)
