"""The benchmark: this controller beside its peers, in one run."""
