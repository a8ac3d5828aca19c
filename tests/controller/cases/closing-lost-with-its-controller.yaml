# S4's ports leave VLAN 2, and the controller dies before its order to close them arrives.
protection: true
liveness: 0
control-delay: 20ms
switches:
  S1: {config: [set vlan 2 3, set trunk 4 on]}
  S2: {config: [set vlan 2 2-3, "set trunk 2,4-5 on"]}
  S4: {config: [set vlan 2 1, set trunk 1-2 on]}
links:
  - {ends: ["S4:1", "S2:2"], speed: 1G}
  - {ends: ["S2:3", "S1:3"], speed: 10M}
  - {ends: ["S1:4", "S4:2"], speed: 100M}
  - {ends: ["S2:4", "S2:5"], speed: 10M}
events:
  - {at: 30.518562, switch: S4, do: no vlan 2}
  - {at: 30.519780, controller: kill}
  - {at: 30.765428, controller: start}
