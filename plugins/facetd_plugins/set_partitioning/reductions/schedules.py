"""The order in which rules are applied (Eső 1999, section 3.4.2)."""

from collections.abc import Callable, Sequence
from typing import Literal, get_args

from facetd_plugins.set_partitioning.reductions import clique_extension, dominance, row_pairs, sums
from facetd_plugins.set_partitioning.reductions.workspace import ReductionScratch

Rule = Literal[
    "one_sided_columns",
    "duplicate_columns",
    "singleton_rows",
    "dominated_rows",
    "rows_differing_by_two",
    "clique_extension",
    "cheaply_covered_columns",
    "dominated_columns",
    "sums_of_columns",
]
Schedule = Literal["maximal", "fast"]

DEFAULT_RULES: tuple[Rule, ...] = tuple(
    rule for rule in get_args(Rule) if rule != "sums_of_columns"
)


def _singleton_rows(space: ReductionScratch) -> None:
    if (space.model.by_row.sizes == 1).any():
        space.settle(singletons=True)


_RULES: dict[Rule, Callable[[ReductionScratch], None]] = {
    "one_sided_columns": dominance.one_sided_columns,
    "duplicate_columns": dominance.duplicate_columns,
    "singleton_rows": _singleton_rows,
    "dominated_rows": row_pairs.dominated_rows,
    "rows_differing_by_two": row_pairs.rows_differing_by_two,
    "clique_extension": clique_extension.extended_cliques,
    "cheaply_covered_columns": sums.cheaply_covered_columns,
    "dominated_columns": dominance.dominated_columns,
    "sums_of_columns": sums.sums_of_columns,
}
_REPEAT_FRACTION = 0.05


def apply(space: ReductionScratch, rules: Sequence[Rule], schedule: Schedule) -> None:
    """`sums_of_columns` is by far the slowest rule, so it waits until the others have finished."""
    quick = [rule for rule in rules if rule != "sums_of_columns"]
    if schedule == "fast":
        _apply_while_fruitful(space, quick)
        if "sums_of_columns" in rules:
            _apply(space, "sums_of_columns", rules)
        return
    _exhaust(space, quick)
    while (
        "sums_of_columns" in rules
        and _apply(space, "sums_of_columns", rules)
        and _exhaust(space, quick)
    ):
        pass


def _exhaust(space: ReductionScratch, rules: Sequence[Rule]) -> bool:
    """Apply the rules in turn until none finds anything. Whether any did."""
    before, turn, idle = space.model, 0, 0
    while idle < len(rules):
        idle = 0 if _apply(space, rules[turn % len(rules)], rules) else idle + 1
        turn += 1
    return space.model is not before


def _apply_while_fruitful(space: ReductionScratch, rules: Sequence[Rule]) -> None:
    """Repeat while a round removes a fair share of the columns. Only mergers make duplicates."""
    repeated = rules
    while True:
        before = space.model.column_count
        for rule in repeated:
            _apply(space, rule, rules)
        repeated = [rule for rule in rules if rule != "duplicate_columns"]
        if space.model.column_count >= (1 - _REPEAT_FRACTION) * before:
            break
    if "duplicate_columns" in rules and space.has_merged:
        _apply(space, "duplicate_columns", rules)


def _apply(space: ReductionScratch, rule: Rule, rules: Sequence[Rule]) -> bool:
    """Whether the model has changed."""
    before = space.model
    if before.column_count and not space.meter.is_spent:
        _RULES[rule](space)
        if space.is_marked or space.model is not before:
            space.settle(singletons="singleton_rows" in rules)
    return space.model is not before
