"""The benchmarks other than failover. Each yields its targets' verdicts."""
