"""report.html: one page with no script, which needs no other file.

Only `pictures` and what it imports need NumPy, so the daemon's own process can write pages too.
"""

from facetd.report.page import picture_in, report_of

__all__ = ["picture_in", "report_of"]
