"""The names of variables in typed inequalities."""


def subscripted(*labels: object) -> str:
    """`x7` for one number, and otherwise `x(a)` or `x(a,b)`."""
    inside = ",".join(map(str, labels))
    return f"x{inside}" if inside.isascii() and inside.isdigit() else f"x({inside})"
