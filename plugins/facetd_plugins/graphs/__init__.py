"""Graph and geometry kernels, and file formats, that several problems share."""
