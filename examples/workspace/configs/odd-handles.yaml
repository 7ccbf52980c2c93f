description: The default, after blossoms from the components of the fractional edges.
extends: tsp
separators: [odd_handles, inherited]
