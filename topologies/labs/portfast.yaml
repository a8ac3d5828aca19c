# The port forwards at link-up, and causes no topology change.
name: portfast
description: With PortFast it waits for nothing
switches:
  A: {config: set spantree portfast 2/1-2 enable}
hosts: [server, pc]
links:
  - [server, "A:2/1"]
  - {ends: [pc, "A:2/2"], state: down}
probes:
  - {from: pc, to: server, interval: 10ms}
events:
  - {at: 2s, up: "A:2/2", expect: {outage: {max: 500ms}}}
duration: 6s
