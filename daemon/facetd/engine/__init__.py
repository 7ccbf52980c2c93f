"""Branch and cut, after Jünger, Reinelt and Thienel (1994).

The folders are layers, and each imports only those before it: `state`, `lp`, `columns`, `cuts`,
`tree`, `search`, `attachments`. `solving.solve` puts them together. Callers need only that, the
`pipeline` that they ask for, the `outcome` that they get, and the `ports` that they may plug in.
"""
