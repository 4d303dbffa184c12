"""Speed and memory, measured on generated data. Run one with `python -m benchmarks.NAME`."""
