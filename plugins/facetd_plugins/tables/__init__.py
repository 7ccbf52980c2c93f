"""Tables as people make them: of points, distances, edges, costs and items.

`detection` holds every rule that decides what a table is, and `vocabulary` the words in headers
that those rules go by. Each other module finds and reads one layout.
"""
