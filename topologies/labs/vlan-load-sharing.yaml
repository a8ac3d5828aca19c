#      D1 ------ D2          D1 is the root of the odd VLANs, D2 of the even ones.
#        \      /
#     2/1 \    / 2/2         So 2/1 forwards VLANs 1, 3 and 5, and 2/2 forwards 2, 4 and 6.
#           A
name: vlan-load-sharing
description: Odd VLANs on one uplink and even ones on the other; a failure moves only its own
switches:
  D1:
    config: |
      set vlan 2-6
      set trunk 1/1,2/1 on
      set vlan 3 3/1
      set spantree portfast 3/1 enable
      set spantree root 1,3,5
      set spantree root secondary 2,4,6
  D2:
    config: |
      set vlan 2-6
      set trunk 1/1,2/1 on
      set vlan 4 3/1
      set spantree portfast 3/1 enable
      set spantree root 2,4,6
      set spantree root secondary 1,3,5
  A:
    config: |
      set vlan 2-6
      set trunk 2/1-2 on
      set vlan 3 3/1
      set vlan 4 3/2
      set spantree portfast 3/1-2 enable
      set spantree uplinkfast enable
hosts: [pc3, pc4, server3, server4]
links:
  - ["D1:1/1", "D2:1/1"]
  - ["A:2/1", "D1:2/1"]
  - ["A:2/2", "D2:2/1"]
  - [pc3, "A:3/1"]
  - [pc4, "A:3/2"]
  - [server3, "D1:3/1"]
  - [server4, "D2:3/1"]
probes:
  - {from: pc3, to: server3, interval: 2ms}
  - {from: pc4, to: server4, interval: 2ms}
events:
  - {at: 1s, switch: A, do: show spantree uplinkfast}
  - at: 2s
    down: "A:2/1"
    expect: [{from: pc3, outage: {max: 50ms}}, {from: pc4, lost: {max: 0}}]
  - {at: 5s, up: "A:2/1", expect: {from: pc4, lost: {max: 0}}}
  - at: 45s
    down: "A:2/2"
    expect: [{from: pc4, outage: {max: 50ms}}, {from: pc3, lost: {max: 0}}]
duration: 48s
