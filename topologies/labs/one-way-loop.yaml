#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# A stops hearing D2, takes the link for its own, and opens 2/2 after 50 s. Frames from A still
# reach D2, so they would go round. Set interlock to false to watch that happen.
name: one-way-loop
description: 802.1D loops on a one-way link, unless the interlock holds its deaf end
interlock: true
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
  - {from: C, to: S, kind: broadcast, interval: 200ms}
events:
  - {at: 2s, one-way: "D2:2/1", expect: {lost: {max: 0}, duplicates: {max: 0}}}
  - {at: 56s, mend: "D2:2/1"}
duration: 60s
