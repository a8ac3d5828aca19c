# The network of dead-root. No detour leads past a dead switch, so the controller computes the tree
# that RSTP will reach, and installs it at once. RSTP still counts to infinity, on paper only.
name: dead-root-protected
description: The root of a mesh dies, and protection repairs the tree at once
mode: rstp
protection: true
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
  - {at: 20s, power-off: s1, expect: {outage: {max: 500ms}}}
  - {at: 45s, power-on: s1, expect: {outage: {max: 50ms}}}
