"""Speed and memory targets. Run each module with `python -m benchmarks.NAME --help`."""
