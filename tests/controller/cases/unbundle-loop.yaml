# A port leaves its bundle at one end only. Its partner must be told at once.
mode: rstp
switches:
  A: {config: [interface range 1 - 2, channel-group 1 mode active, set spantree portfast 9 enable]}
  B: {config: [interface range 1 - 2, channel-group 1 mode active, set spantree portfast 9 enable]}
hosts: [C, S]
links: [["A:1", "B:1"], ["A:2", "B:2"], [C, "A:9"], [S, "B:9"]]
probes: [{from: C, to: S}, {from: S, to: C, kind: broadcast, interval: 1s}]
events:
  - {at: 1, switch: B, do: [interface 1, no channel-group]}
duration: 200
