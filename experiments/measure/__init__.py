"""From probes and port changes to figures, loops and failed expectations."""
