# Five switches, each linked to every other. When the root dies, the rest offer each other paths to
# it that came from one another in the first place, until the news is 20 hops old. It is a race, so
# on real switches the outage differs from run to run.
name: dead-root
description: The root of a mesh dies, and RSTP counts to infinity
mode: rstp
switches:
  s1:
    config: set spantree root 1
  s2:
    config: set spantree portfast 9 enable
  s3: {}
  s4: {}
  s5:
    config: set spantree portfast 9 enable
hosts: [C, S]
links:
  - [s1, s2]
  - [s1, s3]
  - [s1, s4]
  - [s1, s5]
  - [s2, s3]
  - [s2, s4]
  - [s2, s5]
  - [s3, s4]
  - [s3, s5]
  - [s4, s5]
  - [C, "s2:9"]
  - [S, "s5:9"]
probes:
  - {from: C, to: S, interval: 2ms}
events:
  - {at: 3s, power-off: s1, expect: {outage: {max: 30s}}}
