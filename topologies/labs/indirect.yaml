#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# A has no link of its own to lose. It ignores D2's inferior BPDUs until the stored one ages out.
name: indirect
description: Plain STP loses a link elsewhere, and waits for max age first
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
  - {at: 2s, down: "D1:1/1", expect: {outage: {min: 46.5s, max: 50.5s}}}
duration: 54s
