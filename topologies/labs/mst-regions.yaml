#   region EAST              region WEST
#
#   S --- E1 ----1       3---- W1          E1 is the root. W1 is WEST's regional root,
#         |       \     /      |           and its link to L is the region's master port.
#         |          L         |
#         |       /     \      |           L runs 802.1D, and sees only instance 0.
#         E2 ----2       4---- W2 --- C
#
# WEST finds another way out at once. L needs two forward delays for the same.
name: mst-regions
description: Two MST regions with an 802.1D bridge between them
mode: mst
switches:
  E1:
    config:
      - &east |
        spanning-tree mst configuration
         name EAST
         instance 1 vlan 1
        exit
      - |
        spanning-tree mst 0-1 root primary
        interface 3
         spanning-tree portfast
  E2:
    config: [*east, spanning-tree mst 0-1 root secondary]
  L:
    config: spanning-tree mode pvst
  W1:
    config:
      - &west |
        spanning-tree mst configuration
         name WEST
         instance 2 vlan 1
        exit
  W2:
    config:
      - *west
      - |
        spanning-tree mst 2 root primary
        interface 3
         spanning-tree portfast
hosts: [C, S]
links:
  - ["E1:1", "E2:1"]
  - ["W1:1", "W2:1"]
  - ["L:1", "E1:2"]
  - ["L:2", "E2:2"]
  - ["L:3", "W1:2"]
  - ["L:4", "W2:2"]
  - [S, "E1:3"]
  - [C, "W2:3"]
probes:
  - {from: C, to: S, interval: 2ms}
events:
  - {at: 1s, switch: W1, do: show spanning-tree mst}
  - {at: 2s, down: "L:3", expect: {outage: {max: 100ms}}}
  - {at: 8s, down: "L:1", expect: {outage: {min: 29s, max: 32s}}}
duration: 42s
