description: Branch and cut for general mixed-integer programs.
problem: mip
reduce: [presolve, propagation]
heuristic: [rounding, diving, feasibility_pump, neighbourhoods]
branching: {use: reliability, select: diving}
