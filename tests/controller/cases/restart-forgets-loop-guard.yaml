# A port that loop guard blocks stays blocked through a restart.
interlock: false
duration: 200
switches:
  D1: {config: ["set spantree root 1"]}
  D2: {config: ["set spantree root secondary 1", "set spantree portfast 3/1 enable"]}
  A: {config: ["set spantree portfast 3/1 enable", "spanning-tree loopguard default"]}
hosts: [C, S]
links:
  - ["D1:1/1", "D2:1/1"]
  - {ends: ["A:2/1", "D1:2/1"], speed: 10M}
  - {ends: ["A:2/2", "D2:2/1"], speed: 10M}
  - [C, "A:3/1"]
  - [S, "D2:3/1"]
probes: [{from: C, to: S}, {from: C, to: S, kind: broadcast, interval: 100ms}]
events: [{at: 1, one-way: "D2:2/1"}, {at: 60, controller: kill}, {at: 61, controller: start}]
