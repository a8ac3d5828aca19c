#      root --- B --- C --- D
#        \_________________/ (D's end is blocked)
#
# B's inferior BPDU reaches C on its root port. C has no blocked port, so it gives the root up at
# once, and its own inferior BPDU makes D ask the root.
name: backbonefast-root-port
description: BackboneFast on a switch whose only path to the root is the one that failed
switches:
  root: &switch
    config: |
      set spantree backbonefast enable
  B:
    config: |
      set spantree backbonefast enable
      set spantree portfast 3 enable
  C: *switch
  D:
    config: |
      set spantree backbonefast enable
      set spantree portfast 3 enable
links:
  - {ends: ["root:1", "B:1"], speed: 1G}
  - {ends: ["B:2", "C:1"], speed: 1G}
  - ["C:2", "D:1"]
  - ["D:2", "root:2"]
  - [near, "B:3"]
  - [far, "D:3"]
hosts: [near, far]
probes:
  - {from: near, to: far, interval: 20ms}
events:
  - {at: 2s, down: "root:1", expect: {outage: {min: 29.5s, max: 32.5s}}}
duration: 38s
