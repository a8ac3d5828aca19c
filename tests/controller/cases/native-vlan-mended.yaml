# The last BPDU with the old native VLAN is in flight as that is mended. Ready must wait for its port.
mode: rstp
switches:
  A: {config: [set vlan 2, set trunk 2 on]}
  B: {config: [set vlan 2, set trunk 2 on, interface 1, switchport trunk native vlan 2]}
links: [[B, A], {ends: [B, A], speed: 1G}]
events:
  - {at: 81.704480, switch: A, do: set trunk 1 on}
  - {at: 81.704767, switch: B, do: [interface 1, switchport mode trunk, switchport trunk native vlan 1]}
