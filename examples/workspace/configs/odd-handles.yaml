description: Subtour cuts, and blossoms from the components of the fractional edges.
extends: tsp
separators:
  - [pool, subtour_mincut, odd_handles]
