# B's port comes up on a hub that A has silently lost, and hears no bridge. Host h must be found there.
mode: rstp
switches: [A, B]
hubs: [U]
hosts: [h, b]
links: [[A, B], [A, U], {ends: [B, U], state: down}, [h, U], [b, B]]
events: [{at: 10, up: "B:2"}, {at: 10, silence: "A:2"}]
