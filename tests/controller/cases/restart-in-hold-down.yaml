# The controller restarts during UplinkFast's hold-down.
duration: 120
switches:
  D1: {config: ["set spantree root 1"]}
  D2: {config: ["set spantree root secondary 1", "set spantree portfast 3/1 enable"]}
  A: {config: ["set spantree portfast 3/1 enable", "set spantree uplinkfast enable"]}
hosts: [C, S]
links:
  - ["D1:1/1", "D2:1/1"]
  - {ends: ["A:2/1", "D1:2/1"], speed: 10M}
  - {ends: ["A:2/2", "D2:2/1"], speed: 10M}
  - [C, "A:3/1"]
  - [S, "D2:3/1"]
probes: [{from: C, to: S}, {from: C, to: S, kind: broadcast, interval: 1s}]
events: [{at: 1, down: "A:2/1"},{at: 2, up: "A:2/1"},{at: 10, controller: kill},{at: 11, controller: start}]
