#      D1 ------ D2 --- S
#        \      /
#     2/1 \    / 2/2 (blocked)
#           A --- C
#
# The alternate port takes over by itself, and every other change is a handshake.
name: rstp
description: RSTP after a direct failure, an indirect one, and each link's return
mode: rstp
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
  - {at: 8s, up: "A:2/1", expect: {outage: {max: 50ms}}}
  - {at: 14s, down: "D1:1/1", expect: {outage: {max: 50ms}}}
  - {at: 20s, up: "D1:1/1", expect: {outage: {max: 50ms}}}
