#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# The switches send A's frames round by D2 the moment that 2/1 dies, with no word from anyone. The
# protocol finds its new tree meanwhile, and the switches are then handed over to it.
name: protection
description: Every link has a detour in the switches, for cut and silent faults alike
mode: rstp
protection: true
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
  - {from: C, to: S, interval: 1ms}
events:
  - {at: 2s, down: "A:2/1", expect: {outage: {max: 50ms}}}
  - {at: 7s, up: "A:2/1", expect: {outage: {max: 50ms}}}
  - {at: 15s, silence: "A:2/1", expect: {outage: {max: 100ms}}}
  - {at: 27s, mend: "A:2/1", expect: {outage: {max: 50ms}}}
  - {at: 35s, controller: kill}
  - {at: 36s, down: "D1:1/1", expect: {outage: {max: 50ms}}}
duration: 40s
