# With seed 6317 a brief loop teaches the switches wrongly, and two hellos cross on the hub.
switches:
  S2: {mac: "02:00:00:00:00:02", config: ["spanning-tree mode rapid-pvst", "set spantree portfast 5 enable"]}
  S4: {mac: "02:00:00:00:00:04", config: ["spanning-tree mode rapid-pvst", "set spantree portfast 4 enable"]}
hubs: ["U1"]
hosts: ["H2", "H4"]
links:
  - {ends: ["S4:3", "U1"], speed: 100M}
  - {ends: ["S2:3", "U1"], speed: 100M}
  - {ends: ["S2:4", "U1"], speed: 100M}
  - [H2, "S2:5"]
  - [H4, "S4:4"]
probes:
  - {from: H2, to: H4, kind: ping, interval: 100ms}
events:
  - {at: 7.002, silence: "S2:4"}
  - {at: 78.302, mend: "S2:4"}
duration: 278.302
