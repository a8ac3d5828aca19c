#           Cat-A --- server
#          /     \
#       Cat-B   Cat-C
#      1/1 \     / 1/2 (cost 1000, blocked)
#           Cat-D --- pc
#
# Three switches hold a stale entry for pc after the failover. One station update mends them all.
name: campus-uplinkfast
description: A wiring closet under two distribution switches, with the root above them
switches:
  Cat-A:
    config: |
      set spantree root 1
      set spantree portfast 3/1 enable
  Cat-B:
  Cat-C:
  Cat-D:
    config: |
      set spantree portcost 1/2 1000
      set spantree portfast 3/1 enable
      set spantree uplinkfast enable
hosts: [server, pc]
links:
  - {ends: ["Cat-A:1/1", "Cat-B:1/1"], speed: 1G}
  - {ends: ["Cat-A:1/2", "Cat-C:1/1"], speed: 1G}
  - ["Cat-D:1/1", "Cat-B:1/2"]
  - ["Cat-D:1/2", "Cat-C:1/2"]
  - [server, "Cat-A:3/1"]
  - [pc, "Cat-D:3/1"]
probes:
  - {from: server, to: pc, kind: udp, interval: 1ms}
events:
  - {at: 1s, switch: Cat-D, do: show spantree uplinkfast}
  - {at: 2s, down: "Cat-D:1/1", expect: {outage: {max: 50ms}}}
duration: 5s
