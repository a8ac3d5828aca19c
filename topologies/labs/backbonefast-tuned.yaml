#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# Only the two forward delays are left.
name: backbonefast-tuned
description: The same with max age 6 and forward delay 4
switches:
  D1:
    config: |
      set spantree root 1
      set spantree maxage 6 1
      set spantree fwddelay 4 1
      set spantree backbonefast enable
  D2:
    config: |
      set spantree root secondary 1
      set spantree portfast 3/1 enable
      set spantree maxage 6 1
      set spantree fwddelay 4 1
      set spantree backbonefast enable
  A:
    config: |
      set spantree portfast 3/1 enable
      set spantree backbonefast enable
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
  - {at: 2s, down: "D1:1/1", expect: {outage: {min: 7.5s, max: 9.5s}}}
duration: 15s
