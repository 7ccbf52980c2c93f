description: Branch and cut for general mixed-integer programs.
problem: mip
heuristic: [diving]
branching: {use: reliability, select: diving}
