"""Speed, measured as ratios in one run: `python -m benchmarks`. Not part of the test run."""
