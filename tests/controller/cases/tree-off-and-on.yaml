# A tree is turned off and on. It must settle, with every link protected.
mode: rstp
protection: true
duration: 200
switches:
  D1: {config: ["set spantree root 1"]}
  D2: {config: ["set spantree root secondary 1", "set spantree portfast 3/1 enable"]}
  A: {config: ["set spantree portfast 3/1 enable"]}
hosts: [C, S]
links:
  - ["D1:1/1", "D2:1/1"]
  - {ends: ["A:2/1", "D1:2/1"], speed: 10M}
  - {ends: ["A:2/2", "D2:2/1"], speed: 10M}
  - [C, "A:3/1"]
  - [S, "D2:3/1"]
probes: [{from: C, to: S}]
events: [{at: 1, switch: D2, do: set spantree disable 1}, {at: 20, switch: D2, do: set spantree enable 1}]
