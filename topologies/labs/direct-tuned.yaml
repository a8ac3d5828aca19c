#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# The root's timers hold for the whole tree. These suit a diameter of 2, so "check" warns.
name: direct-tuned
description: The same with forward delay 7
switches:
  D1:
    config: |
      set spantree root 1
      set spantree maxage 10 1
      set spantree fwddelay 7 1
  D2:
    config: |
      set spantree root secondary 1
      set spantree portfast 3/1 enable
      set spantree maxage 10 1
      set spantree fwddelay 7 1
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
  - {at: 2s, down: "A:2/1", expect: {outage: {min: 13.5s, max: 15s}}}
duration: 20s
