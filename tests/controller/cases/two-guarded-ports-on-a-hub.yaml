# Root guard closes both of B's ports. The second hears the first, and so is a backup port.
switches:
  A:
  B: {config: [interface range 1-2, spanning-tree guard root]}
hubs: [U]
links: [[A, U], [B, U], [B, U]]
