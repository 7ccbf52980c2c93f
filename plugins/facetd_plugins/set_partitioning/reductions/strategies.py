"""The order in which rules are applied (Eső 1999, section 3.4.2)."""

from collections.abc import Callable, Sequence
from typing import Literal

from facetd_plugins.set_partitioning.reductions import clique_extension, dominance, row_pairs, sums
from facetd_plugins.set_partitioning.reductions.workspace import Workspace

Rule = Literal["sign", "dupc", "singl", "domr", "dtwo", "clext", "covc", "domc", "sumc"]
Strategy = Literal["maximal", "fast"]

DEFAULT_RULES: tuple[Rule, ...] = ("sign", "dupc", "singl", "domr", "dtwo", "clext", "covc", "domc")


def _singleton_rows(space: Workspace) -> None:
    if (space.model.by_row.sizes == 1).any():
        space.settle(singletons=True)


_RULES: dict[Rule, Callable[[Workspace], None]] = {
    "sign": dominance.one_sided_columns,
    "dupc": dominance.duplicate_columns,
    "singl": _singleton_rows,
    "domr": row_pairs.dominated_rows,
    "dtwo": row_pairs.rows_differing_by_two,
    "clext": clique_extension.extended_cliques,
    "covc": sums.cheaply_covered_columns,
    "domc": dominance.dominated_columns,
    "sumc": sums.sums_of_columns,
}
_REPEAT_FRACTION = 0.05


def apply(space: Workspace, rules: Sequence[Rule], strategy: Strategy) -> None:
    """SUMC is by far the slowest rule, so it waits until the others have finished."""
    quick = [rule for rule in rules if rule != "sumc"]
    if strategy == "fast":
        _apply_while_fruitful(space, quick)
        if "sumc" in rules:
            _apply(space, "sumc", rules)
        return
    _exhaust(space, quick)
    while "sumc" in rules and _apply(space, "sumc", rules) and _exhaust(space, quick):
        pass


def _exhaust(space: Workspace, rules: Sequence[Rule]) -> bool:
    """Apply the rules in turn until none finds anything. Whether any did."""
    before, turn, idle = space.model, 0, 0
    while idle < len(rules):
        idle = 0 if _apply(space, rules[turn % len(rules)], rules) else idle + 1
        turn += 1
    return space.model is not before


def _apply_while_fruitful(space: Workspace, rules: Sequence[Rule]) -> None:
    """Repeat while a round removes a fair share of the columns. Only mergers make duplicates."""
    repeated = rules
    while True:
        before = space.model.column_count
        for rule in repeated:
            _apply(space, rule, rules)
        repeated = [rule for rule in rules if rule != "dupc"]
        if space.model.column_count >= (1 - _REPEAT_FRACTION) * before:
            break
    if "dupc" in rules and space.has_merged:
        _apply(space, "dupc", rules)


def _apply(space: Workspace, rule: Rule, rules: Sequence[Rule]) -> bool:
    """Whether the model has changed."""
    before = space.model
    if before.column_count and not space.meter.is_spent:
        _RULES[rule](space)
        if space.is_marked or space.model is not before:
            space.settle(singletons="singl" in rules)
    return space.model is not before
