"""All that a plugin imports."""

from facetd.api.arrays import Bools, Floats, Indices, Keys, Sparse, distinct, find_keys
from facetd.api.branching import Bounds, Branching, Decision, LocalRow, NodeSummary
from facetd.api.components import (
    Brancher,
    Component,
    Heuristic,
    NodeSelector,
    Problem,
    Reader,
    Reducer,
    Reduction,
    Relaxation,
    RootPlan,
    Separator,
)
from facetd.api.context import (
    Context,
    Domain,
    LinearProgram,
    LpRows,
    LpSolution,
    Point,
    Pseudocosts,
    ScratchLp,
)
from facetd.api.cuts import Cut, LinearCut, pack_cuts
from facetd.api.drawing import BarDrawing, Drawing, GraphDrawing, GridDrawing
from facetd.api.errors import InfeasibleError, InputError, InvalidSolutionError
from facetd.api.evidence import Evidence, Strength
from facetd.api.graph import GraphSource
from facetd.api.hooks import Event, hookimpl
from facetd.api.kernels import kernel
from facetd.api.model import Duals, Model, Solution, Variables
from facetd.api.proofs import CutCheck, ExactInstance, Integers, ProofError
from facetd.api.sketch import CutTool, Sketch
from facetd.api.source import Source, Table
from facetd.api.spreadsheet import inert_cell

__all__ = [
    "BarDrawing",
    "Bools",
    "Bounds",
    "Brancher",
    "Branching",
    "Component",
    "Context",
    "Cut",
    "CutCheck",
    "CutTool",
    "Decision",
    "Domain",
    "Drawing",
    "Duals",
    "Event",
    "Evidence",
    "ExactInstance",
    "Floats",
    "GraphDrawing",
    "GraphSource",
    "GridDrawing",
    "Heuristic",
    "Indices",
    "InfeasibleError",
    "InputError",
    "Integers",
    "InvalidSolutionError",
    "Keys",
    "LinearCut",
    "LinearProgram",
    "LocalRow",
    "LpRows",
    "LpSolution",
    "Model",
    "NodeSelector",
    "NodeSummary",
    "Point",
    "Problem",
    "ProofError",
    "Pseudocosts",
    "Reader",
    "Reducer",
    "Reduction",
    "Relaxation",
    "RootPlan",
    "ScratchLp",
    "Separator",
    "Sketch",
    "Solution",
    "Source",
    "Sparse",
    "Strength",
    "Table",
    "Variables",
    "distinct",
    "find_keys",
    "hookimpl",
    "inert_cell",
    "kernel",
    "pack_cuts",
]
