"""What the engine is asked to run: components, limits and the settings of its loop."""

from dataclasses import dataclass, field
from typing import Literal

from pydantic import BaseModel, ConfigDict, NonNegativeFloat, NonNegativeInt, PositiveInt

from facetd.api import Brancher, Heuristic, Reducer, Relaxation, Separator
from facetd.proof.checks import Checks


@dataclass(frozen=True)
class Limits:
    time: float | None = None
    """Seconds, not counting the loading of kernels."""
    gap: float | None = None
    """Relative to the incumbent: 0.01 is 1%."""
    nodes: int | None = None
    memory: int | None = None
    """Resident bytes of the process."""


class LoopSettings(BaseModel):
    """The `loop` section of a strategy."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    min_cuts: PositiveInt = 1
    """The next tier of separators runs when those above it have found fewer cuts than this."""
    max_cuts: PositiveInt = 250
    """The most cuts that enter the LP in one round."""
    min_violation: NonNegativeFloat = 1e-4
    """Cuts that are violated by less stay out."""
    max_parallelism: NonNegativeFloat = 0.98
    """A cut stays out if the cosine between it and a better one of its round exceeds this."""
    cut_age: PositiveInt = 5
    """A cut leaves the LP for the pool after it has been slack in this many LPs in a row."""
    pool_size: NonNegativeInt = 5000
    """The pool forgets the cuts that were used longest ago when it holds more than this."""
    sparsify: bool = False
    """Add multiples of the model's equations to each cut so that it has fewer nonzeros."""
    tailing_rounds: PositiveInt = 5
    """Tailing off is judged over this many rounds."""
    tailing_root: NonNegativeFloat = 0.01
    """The root branches when those rounds have closed less than this share of the gap."""
    tailing_tree: NonNegativeFloat = 0.1
    """The same for other nodes."""
    tree_rounds: NonNegativeInt | None = None
    """The most rounds of separation at a node below the root."""
    price_every: PositiveInt = 5
    """Price after this many LPs, besides before every branching and pruning."""
    max_columns: PositiveInt = 1000
    """The most variables that enter the LP in one round of pricing."""
    scale_from: PositiveInt | None = None
    """Beyond so many base rows, `max_cuts` and `max_columns` grow in proportion to the rows."""
    column_age: PositiveInt | None = None
    """A variable leaves the LP for the reserve after it has been idle in this many LPs in a row."""
    fixing: bool = True
    """Fix and set variables by reduced cost."""
    restart: NonNegativeFloat = 0.3
    """Reducers may start a new root once the old one has fixed this share of the variables."""
    tolerance: NonNegativeFloat = 1e-7
    """With costs that are not integers, `optimal` means within this relative distance."""
    lp_solver: Literal["highs", "native"] = "native"
    """`native` is our dual simplex method, which hands to HiGHS what it cannot solve."""

    def scaled(self, limit: int, base_rows: int) -> int:
        return max(limit, limit * base_rows // self.scale_from) if self.scale_from else limit


@dataclass(frozen=True)
class Pipeline:
    """A strategy with its components built. With none at all it is still exact, only slow."""

    reducers: tuple[Reducer, ...] = ()
    heuristics: tuple[Heuristic, ...] = ()
    relaxation: Relaxation | None = None
    separators: tuple[tuple[Separator, ...], ...] = ()
    brancher: Brancher | None = None
    limits: Limits = field(default_factory=Limits)
    loop: LoopSettings = field(default_factory=LoopSettings)
    proof: Checks | None = None
    """In a proof run, what the checker will have."""
