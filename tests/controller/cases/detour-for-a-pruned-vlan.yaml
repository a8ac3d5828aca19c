# VLAN 2 has no second path, and stays on the silent link's detour. That is no fault.
protection: true
switches:
  A: {config: [set vlan 2 1, set vlan 2 3]}
  B: {config: [set vlan 2 1, set vlan 2 3]}
hosts: [a, b]
links: [[A, B], [A, B], [a, A], [b, B]]
events: [{at: 5, silence: "A:1"}]
