#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# D2's inferior BPDU makes A ask the root whether it is still there. It is, so 2/2 ages out at once.
name: backbonefast
description: BackboneFast skips max age after an indirect failure
switches:
  D1:
    config: |
      set spantree root 1
      set spantree backbonefast enable
  D2:
    config: |
      set spantree root secondary 1
      set spantree portfast 3/1 enable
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
  - {at: 2s, down: "D1:1/1", expect: {outage: {min: 29.5s, max: 31.5s}}}
duration: 37s
