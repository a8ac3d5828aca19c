#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# A fails over at once, but D2 still sends C's frames to D1, and C never speaks to correct that.
name: uplinkfast-no-updates
description: Without station updates, a silent host is lost until its entry ages out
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
      set spantree uplinkfast enable rate 0
hosts: [C, S]
links:
  - ["D1:1/1", "D2:1/1"]
  - {ends: ["A:2/1", "D1:2/1"], speed: 10M}
  - {ends: ["A:2/2", "D2:2/1"], speed: 10M}
  - [C, "A:3/1"]
  - [S, "D2:3/1"]
probes:
  - {from: S, to: C, kind: udp, interval: 20ms}
events:
  - {at: 2s, down: "A:2/1", expect: {outage: {min: 2s, max: 16s}}}
duration: 22s
