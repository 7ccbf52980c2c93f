"""Children that only set columns to zero, so that the LP gains no row."""

from facetd.api import Bounds, Decision, Domain, Keys, find_keys
from facetd_plugins.set_partitioning.model import SetModel


def columns_of(model: SetModel, row: int, domain: Domain) -> Keys:
    """The columns of a row that are not yet zero, whether or not they are in the LP."""
    starts, members = model.by_row
    columns = members[starts[row] : starts[row + 1]].astype("int64")
    positions, listed = find_keys(domain.keys, columns)
    free = ~listed & (not domain.complete)
    free[listed] = domain.upper[positions[listed]] > 0
    return columns[free]


def without(columns: Keys) -> Decision:
    return Decision(Bounds.of(columns, upper=0))
