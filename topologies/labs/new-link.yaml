#      root ..... A          (the dotted link is plugged in at 2 s)
#       |        / \
#       D ----- C   B --- h1
#       |
#       h2
#
# The new link is better, so D and C soon block the old path, while the new one still listens.
name: new-link
description: Under plain STP, a new link to the root cuts part of the network off for 30 s
switches:
  root: {config: set spantree root 1}
  A:
  B: {config: set spantree portfast 9 enable}
  C:
  D: {config: set spantree portfast 9 enable}
hosts: [h1, h2]
links:
  - {ends: ["root:1", "A:1"], speed: 1G, state: down}
  - {ends: ["A:2", "B:1"], speed: 1G}
  - {ends: ["A:3", "C:1"], speed: 1G}
  - ["D:1", "C:2"]
  - ["D:2", "root:2"]
  - [h1, "B:9"]
  - [h2, "D:9"]
probes:
  - {from: h1, to: h2, interval: 20ms}
events:
  - {at: 2s, up: "A:1", expect: {outage: {min: 27s, max: 31s}}}
duration: 38s
