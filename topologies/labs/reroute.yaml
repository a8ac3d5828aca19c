#      s1 ------ s2 --- server
#     /  \        |
# client  s3 ---- s4
#
# A lab for comparing controllers. The ping takes s1 - s2, and after the cut the long way round.
name: reroute
description: One cut on a square whose links have delay, to compare controllers and settings
params: {lag: 2ms}
mode: rstp
switches:
  s1: {config: set spantree portfast 3 enable}
  s2: {config: set spantree portfast 3 enable}
  s3:
  s4:
hosts: [client, server]
links:
  - {ends: ["s1:1", "s2:1"], delay: "${lag}"}
  - {ends: ["s1:2", "s3:1"], delay: "${lag}"}
  - {ends: ["s3:2", "s4:1"], delay: "${lag}"}
  - {ends: ["s4:2", "s2:2"], delay: "${lag}"}
  - [client, "s1:3"]
  - [server, "s2:3"]
probes:
  - {from: client, to: server, interval: 2ms}
events:
  - {at: 0.5s, down: "s1:1", expect: {duplicates: {max: 0}}}
duration: 2s
