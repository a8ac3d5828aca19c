# A port in PAgP's auto mode listens for a partner before spanning tree hears of the link at all.
# A host never answers, so it waits 18 s longer, even with PortFast.
name: pagp-delay
description: PAgP makes a host wait 48 s, 18 s with PortFast, and no time once it is off
switches:
  A:
    config: |
      set port channel 2/1 auto
      set port channel 2/2 auto
      set spantree portfast 1/1,2/2 enable
hosts: [server, plain, fast]
links:
  - [server, "A:1/1"]
  - {ends: [plain, "A:2/1"], state: down}
  - {ends: [fast, "A:2/2"], state: down}
probes:
  - {from: plain, to: server, interval: 50ms}
  - {from: fast, to: server, interval: 50ms}
events:
  - {at: 1s, up: "A:2/1", expect: {from: plain, outage: {min: 45s, max: 50s}}}
  - {at: 1s, up: "A:2/2", expect: {from: fast, outage: {min: 15s, max: 20s}}}
  - {at: 55s, down: "A:2/2"}
  - {at: 56s, switch: A, do: set port channel 2/2 off}
  - {at: 57s, up: "A:2/2", expect: {from: fast, outage: {max: 500ms}}}
duration: 62s
