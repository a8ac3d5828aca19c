# A member whose partner times out is suspended, and rejoins with no loop.
mode: stp
switches:
  A: {config: ["interface range 1 - 2", "channel-group 1 mode active", "interface range 8 - 9", "spanning-tree portfast"]}
  B: {config: ["interface range 1 - 2", "channel-group 1 mode active", "interface 9", "spanning-tree portfast"]}
hosts: [X, Y, Z]
links: [["A:1", "B:1"], ["A:2", "B:2"], [X, "A:9"], [Z, "A:8"], [Y, "B:9"]]
probes: [{from: X, to: Y, interval: 50ms}, {from: Z, to: Y, interval: 50ms}, {from: Y, to: X, kind: broadcast, interval: 50ms}]
events: [{at: 1, silence: "A:2"}, {at: 200, mend: "A:2"}]
duration: 300
