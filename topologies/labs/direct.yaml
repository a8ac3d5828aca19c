#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# A sees its root port go down at once, but 2/2 must listen and learn for 15 s each.
name: direct
description: Plain STP loses an uplink, and needs two forward delays
switches:
  D1:
    config: |
      set spantree root 1
  D2:
    config: |
      set spantree root secondary 1
      set spantree portfast 3/1 enable
  A:
    config: |
      set spantree portfast 3/1 enable
hosts: [C, S]
links:
  - ["D1:1/1", "D2:1/1"]
  - {ends: ["A:2/1", "D1:2/1"], speed: 10M}
  - {ends: ["A:2/2", "D2:2/1"], speed: 10M}
  - [C, "A:3/1"]
  - [S, "D2:3/1"]
probes:
  - {from: C, to: S, interval: 20ms}
events:
  - {at: 2s, down: "A:2/1", expect: {outage: {min: 29.5s, max: 31s}}}
duration: 36s
