# A frame that is still crossing the hub teaches S1 the old path, after the interlock's flush.
switches:
  S1:
    config: [spanning-tree mode rapid-pvst]
  S2:
    config: [spanning-tree mode rapid-pvst]
hubs: [U1]
hosts: [H1, H2]
links:
- ends: [S2:1, S1:1]
  speed: 1G
  jitter: 1ms
  delay: 1ms
- ends: [S1:3, U1]
  speed: 100M
- ends: [S2:5, U1]
  speed: 1G
  delay: 5ms
- ends: [H1, S1:5]
  speed: 100M
  jitter: 1ms
  delay: 1ms
- ends: [H2, S2:6]
  speed: 100M
events:
- {at: '39.773099', silence: S2:1}
- {at: '49.216461', controller: kill}
- {at: '94.902729', mend: S2:1}
- {at: '97.608753', controller: start}
