"""`python -m facetd`."""

from facetd.cli import main

if __name__ == "__main__":
    main()
