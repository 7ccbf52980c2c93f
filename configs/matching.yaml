description: The fastest strategy that we know for minimum-weight perfect matching.
problem: matching
root_lp: blossom
# The rest serves the LP, which side constraints and degrees other than one call for.
heuristic: [{use: lp_rounding, every: 5}]
separators:
  - [pool, odd_components, {use: odd_components, threshold: 0.3}]
  - padberg_rao
branching: reliability
loop:
  max_cuts: 2000
  max_parallelism: 1
  tailing_root: 0
