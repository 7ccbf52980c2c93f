"""Times a short suite of every problem on this checkout and on another commit."""
