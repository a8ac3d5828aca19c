# The port listens and learns, though no loop can form through a host.
name: link-up
description: A host waits 30 s for its port
switches:
  A: {config: set spantree portfast 2/1 enable}
hosts: [server, pc]
links:
  - [server, "A:2/1"]
  - {ends: [pc, "A:2/2"], state: down}
probes:
  - {from: pc, to: server, interval: 10ms}
events:
  - {at: 2s, up: "A:2/2", expect: {outage: {min: 29.5s, max: 31s}}}
duration: 36s
