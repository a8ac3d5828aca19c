#      root ..... A          (the dotted link is plugged in at 2 s)
#       |        / \
#       D ----- C   B --- h1
#       |
#       h2
#
# The blocked spot travels down the tree with the handshakes, and ends where STP puts it.
name: new-link-rstp
description: Under RSTP the same new link costs milliseconds
mode: rstp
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
  - {from: h1, to: h2, interval: 1ms}
events:
  - {at: 2s, up: "A:1", expect: {outage: {max: 50ms}}}
