"""Many trials with one purpose: the demo, sweeps, benchmarks and random tests."""
