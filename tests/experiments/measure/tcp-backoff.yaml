# The network is ready again well before TCP next retries. The stall lasts about 6 s.
mode: rstp
switches: [s1, s2, s3]
hosts: [a, b]
links: [[a, "s1:1"], [b, "s3:1"], ["s1:2", "s2:2"], ["s1:3", "s3:2"], ["s2:3", "s3:3"]]
probes: [{from: a, to: b}, {from: a, to: b, kind: tcp}]
events:
  - {at: 1s, down: b}
  - {at: 2s, up: b, expect: {outage: {max: 20s}}}
