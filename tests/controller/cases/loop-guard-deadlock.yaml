# The root's priority worsens. Its neighbour's loop guard must not take that for silence.
switches:
  A: {config: set spantree priority 4096}
  B: {config: spanning-tree loopguard default}
hosts: [C, S]
links: [["A:1", "B:1"], [C, A], [S, B]]
probes: [{from: C, to: S}]
events: [{at: 1, switch: A, do: set spantree priority 61440, expect: {outage: {max: 60s}}}]
duration: 600
