"""Several strategies over the files of a folder."""
