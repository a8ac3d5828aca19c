# A never hears B's topology change, and takes the link for an edge. It must forget b's old port.
mode: rstp
switches: [A, B]
hosts: [a, b]
links: [{ends: [A, B], speed: 10M}, {ends: [A, B], state: down}, [a, A], [b, B]]
events: [{at: 1, one-way: "B:2"}, {at: 2, up: "B:2"}, {at: 20, mend: "B:2"}]
