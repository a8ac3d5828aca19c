# A takes link 2 for an edge, which no topology change flushes. It must forget b there all the same.
mode: rstp
switches: [A, B]
hosts: [a, b]
links: [{ends: [A, B], state: down}, {ends: [A, B], speed: 10M, state: down}, [a, A], [b, B]]
events:
  - {at: 1, one-way: "B:2"}
  - {at: 1, one-way: "A:1"}
  - {at: 2, up: "A:1"}
  - {at: 2, up: "A:2"}
  - {at: 40, mend: "B:2"}
  - {at: 40, mend: "A:1"}
