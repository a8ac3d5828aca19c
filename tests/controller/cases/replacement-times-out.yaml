# The interlock closes S1:1 for a port whose own link then turns out to be silent.
control-delay: 5ms
switches:
  S1:
    config: [spanning-tree mode rapid-pvst, spanning-tree vlan 1-1 hello-time 3]
  S2:
    config: [spanning-tree mode rapid-pvst]
  S3:
    config: [spanning-tree mode rapid-pvst]
hubs: [U1]
hosts: []
links:
- ends: [S2:1, S1:1]
  speed: 100M
- ends: [S3:1, S1:2]
  speed: 10M
- ends: [S1:5, S2:2]
  speed: 10M
- ends: [S2:3, S1:6]
  speed: 1G
- ends: [S1:7, U1]
  speed: 100M
- ends: [S2:6, U1]
  speed: 100M
events:
- {at: '0.000000', silence: S2:1}
- {at: '0.000000', silence: S2:2}
- {at: '0.000000', silence: S2:3}
- {at: '0.021363', down: S1:2}
- at: '3.349387'
  switch: S1
  do: [spanning-tree vlan 1 priority 8192]
- {at: '10.673173', controller: kill}
- {at: '54.750596', controller: start}
- {at: '57.412475', mend: S2:1}
- {at: '57.415327', up: S1:2}
