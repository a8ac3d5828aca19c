#      D1 ------ D2 --- S
#       \\      /
#    Po1 \\    / 2/3 (blocked)
#           A --- C
#
# Two links act as one uplink of cost 12. It stays up with one of them; with none, UplinkFast acts.
name: etherchannel
description: An LACP bundle as the primary uplink loses one member, then the other
switches:
  D1:
    config: |
      spanning-tree vlan 1 root primary
      interface range 2/1 - 2
       channel-group 1 mode active
  D2:
    config: |
      spanning-tree vlan 1 root secondary
      interface 3/1
       spanning-tree portfast
  A:
    config: |
      spanning-tree uplinkfast
      interface range 2/1 - 2
       channel-group 1 mode passive
      interface 3/1
       spanning-tree portfast
hosts: [C, S]
links:
  - ["D1:1/1", "D2:1/1"]
  - ["A:2/1", "D1:2/1"]
  - ["A:2/2", "D1:2/2"]
  - ["A:2/3", "D2:2/1"]
  - [C, "A:3/1"]
  - [S, "D2:3/1"]
probes:
  - {from: C, to: S, interval: 1ms}
events:
  - {at: 2s, down: "A:2/1", expect: {outage: {max: 50ms}, duplicates: {max: 0}}}
  - {at: 6s, down: "A:2/2", expect: {outage: {max: 50ms}}}
duration: 10s
