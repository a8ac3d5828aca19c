#      D1 ------ D2          D1 is the root of instance 1, and D2 of instance 2.
#        \      /
#   Gi0/1 \    / Gi0/2       So Gi0/1 forwards VLANs 10 to 19, and Gi0/2 forwards 20 to 29.
#           A
#
# Twenty VLANs need two trees, and one BPDU on each link.
name: mst-load-sharing
description: MST with two instances, one on each uplink; a failure moves only its own
mode: mst
switches:
  D1:
    config:
      - &region |
        vlan 10-29
        spanning-tree mst configuration
         name CAMPUS
         revision 1
         instance 1 vlan 10-19
         instance 2 vlan 20-29
        interface range Gi0/1 - 2
         switchport mode trunk
      - |
        spanning-tree mst 0-1 root primary
        spanning-tree mst 2 root secondary
        interface Gi1/1
         switchport access vlan 10
         spanning-tree portfast
  D2:
    config:
      - *region
      - |
        spanning-tree mst 2 root primary
        spanning-tree mst 0-1 root secondary
        interface Gi1/1
         switchport access vlan 20
         spanning-tree portfast
  A:
    config:
      - *region
      - |
        interface Gi1/1
         switchport access vlan 10
         spanning-tree portfast
        interface Gi1/2
         switchport access vlan 20
         spanning-tree portfast
hosts: [pc10, pc20, server10, server20]
links:
  - ["D1:Gi0/2", "D2:Gi0/1"]
  - ["A:Gi0/1", "D1:Gi0/1"]
  - ["A:Gi0/2", "D2:Gi0/2"]
  - [pc10, "A:Gi1/1"]
  - [pc20, "A:Gi1/2"]
  - [server10, "D1:Gi1/1"]
  - [server20, "D2:Gi1/1"]
probes:
  - {from: pc10, to: server10, interval: 2ms}
  - {from: pc20, to: server20, interval: 2ms}
events:
  - {at: 1s, switch: A, do: show spanning-tree mst}
  - at: 2s
    down: "A:Gi0/1"
    expect: [{from: pc10, outage: {max: 50ms}}, {from: pc20, lost: {max: 0}}]
  - at: 8s
    up: "A:Gi0/1"
    expect: [{from: pc10, outage: {max: 50ms}}, {from: pc20, lost: {max: 0}}]
  - at: 14s
    down: "A:Gi0/2"
    expect: [{from: pc20, outage: {max: 50ms}}, {from: pc10, lost: {max: 0}}]
duration: 17s
