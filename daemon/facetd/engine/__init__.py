"""Branch and cut, after Jünger, Reinelt and Thienel (1994). The engine always minimises."""
