#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# 2/1 takes over at 41 s. For the next 35 s UplinkFast does not trust it.
name: uplinkfast-flap
description: An uplink that fails again soon after its return is left to plain STP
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
      set spantree uplinkfast enable
hosts: [C, S]
links:
  - ["D1:1/1", "D2:1/1"]
  - {ends: ["A:2/1", "D1:2/1"], speed: 10M}
  - {ends: ["A:2/2", "D2:2/1"], speed: 10M}
  - [C, "A:3/1"]
  - [S, "D2:3/1"]
probes:
  - {from: C, to: S, interval: 5ms}
events:
  - {at: 2s, down: "A:2/1", expect: {outage: {max: 50ms}}}
  - {at: 6s, up: "A:2/1", expect: {outage: {max: 50ms}}}
  - {at: 45s, down: "A:2/1", expect: {outage: {min: 29.5s, max: 31s}}}
duration: 80s
