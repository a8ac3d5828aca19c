# As the VLAN goes, UplinkFast moves host a to an uplink that never opens. B must not keep that entry.
switches:
  A: {config: [set vlan 2 1-3]}
  B: {config: [set vlan 2 1-3, set spantree uplinkfast enable]}
hosts: [a, b]
links: [[A, B], [A, B], [a, A], [b, B]]
events:
  - {at: 10, switch: B, do: no vlan 2}
  - {at: 20, switch: B, do: vlan 2}
