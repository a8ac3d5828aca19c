# While B has no tree, its loop teaches A a wrong port for host a. A must forget it afterwards.
switches:
  A: {config: spanning-tree mode rapid-pvst}
  B:
hosts: [a, b]
links: [[A, B], [B, B], [a, A], [b, B]]
events:
  - {at: 1, switch: B, do: set spantree disable 1}
  - {at: 20, switch: B, do: set spantree enable 1}
