# When the root dies, the others offer each other paths to it that came from one another in the
# first place. The stale news goes round until it is 20 hops old, and meanwhile RSTP's handshakes
# can open a whole cycle. Set interlock to false to watch that happen. It is a race, so on real
# switches it does not happen in every run. A loop fails the run.
name: count-to-infinity
description: RSTP counts to infinity when the root dies in a mesh; the interlock keeps it loop-free
mode: rstp
interlock: true
switches: [root, A, B, C, D, E]
hosts: [h1, h2]
links:
  - {ends: [root, A], speed: 10M}
  - {ends: [root, B], speed: 10M}
  - [root, C]
  - {ends: [root, D], speed: 10M}
  - [root, E]
  - [A, B]
  - [A, C]
  - [B, D]
  - {ends: [C, D], speed: 10M}
  - {ends: [C, E], speed: 1G}
  - [D, E]
  - [h1, C]
  - [h2, D]
probes:
  - {from: h1, to: h2, kind: broadcast, interval: 20ms}
events:
  - {at: 3s, power-off: root, expect: {outage: {max: 20s}}}
