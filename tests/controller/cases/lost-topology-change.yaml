# With seed 6344 a topology change arrives after the last hello of tcWhile.
switches:
  S1: {mac: "02:00:00:00:00:01", config: ["spanning-tree mode rapid-pvst", "spanning-tree backbonefast", "spanning-tree vlan 1 priority 24576", "set spantree portfast 4 enable"]}
  S3: {mac: "02:00:00:00:00:03", config: ["spanning-tree mode rapid-pvst", "spanning-tree backbonefast", "spanning-tree vlan 1 priority 4096", "interface 5", "spanning-tree guard root", "exit", "set spantree portfast 8 enable"]}
  S4: {mac: "02:00:00:00:00:04", config: ["spanning-tree mode rapid-pvst", "spanning-tree backbonefast", "set spantree portfast 6 enable"]}
  S5: {mac: "02:00:00:00:00:05", config: ["spanning-tree mode rapid-pvst", "spanning-tree uplinkfast", "spanning-tree backbonefast"]}
  S6: {mac: "02:00:00:00:00:06", config: ["spanning-tree mode rapid-pvst", "spanning-tree vlan 1 priority 16384"]}
  S7: {mac: "02:00:00:00:00:07", config: ["spanning-tree mode rapid-pvst", "spanning-tree uplinkfast", "spanning-tree backbonefast", "set spantree portfast 9 enable"]}
hubs: ["U1", "U2"]
hosts: ["H1", "H3", "H4", "H7"]
links:
  - {ends: ["S3:1", "S1:2"], speed: 1000M}
  - {ends: ["S5:1", "S3:3"], speed: 100M}
  - {ends: ["S6:1", "S1:3"], speed: 100M}
  - {ends: ["S7:2", "S3:4"], speed: 100M}
  - {ends: ["S4:3", "S3:5"], speed: 100M}
  - {ends: ["S6:2", "S7:4"], speed: 1000M}
  - {ends: ["S5:3", "S6:3"], speed: 100M}
  - {ends: ["S7:5", "U1"], speed: 10M}
  - {ends: ["S7:6", "U1"], speed: 1000M}
  - {ends: ["S4:5", "U1"], speed: 100M}
  - {ends: ["S7:8", "U2"], speed: 100M}
  - {ends: ["S3:7", "U2"], speed: 100M}
  - {ends: ["S6:4", "U2"], speed: 10M}
  - [H1, "S1:4"]
  - [H3, "S3:8"]
  - [H4, "S4:6"]
  - [H7, "S7:9"]
probes:
  - {from: H1, to: H3, kind: ping, interval: 100ms}
  - {from: H1, to: H4, kind: ping, interval: 100ms}
  - {from: H1, to: H7, kind: ping, interval: 100ms}
  - {from: H3, to: H4, kind: ping, interval: 100ms}
  - {from: H3, to: H7, kind: ping, interval: 100ms}
  - {from: H4, to: H7, kind: ping, interval: 100ms}
events:
  - {at: 1.55, switch: S3, do: ["spanning-tree vlan 1 priority 12288"]}
  - {at: 4.6, switch: S4, do: ["spanning-tree uplinkfast"]}
duration: 204.6
