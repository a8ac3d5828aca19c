# B stops sending superior BPDUs as it loses its root. Ready must wait for A's guarded port.
switches:
  A: {config: [interface 1, spanning-tree guard root]}
  B: {config: spanning-tree mode rapid-pvst}
  C: {config: [spanning-tree mode rapid-pvst, spanning-tree vlan 1 priority 8192]}
links: [[B, A], [C, B]]
events: [{at: 3.02, down: "B:2"}]
