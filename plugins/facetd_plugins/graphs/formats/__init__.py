"""The files and tables that hold points, graphs and matrices."""
