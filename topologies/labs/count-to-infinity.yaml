# When the root dies, A, B, C and D offer each other paths to it that came from one another in the
# first place. The stale news goes round until it is 20 hops old, and meanwhile RSTP's handshakes
# can open a whole cycle. Set interlock to false to watch that happen. Whether it does is a race:
# always in the simulator, and in some live runs.
name: count-to-infinity
description: RSTP counts to infinity when the root dies in a mesh; the interlock keeps it loop-free
mode: rstp
interlock: true
switches: [root, A, B, C, D]
hosts: [h1, h2]
links:
  - {ends: [root, B], speed: 10M}
  - [root, C]
  - [A, B]
  - {ends: [A, C], speed: 10M}
  - [A, D]
  - [B, C]
  - {ends: [B, D], speed: 1G}
  - {ends: [C, D], speed: 1G}
  - [h1, C]
  - [h2, D]
probes:
  - {from: h1, to: h2, kind: broadcast, interval: 20ms}
events:
  - {at: 2s, power-off: root, expect: {duplicates: {max: 0}, outage: {max: 20s}}}
