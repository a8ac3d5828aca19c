# A's BPDUs stop being superior just before a restart. Ready must wait for the guarded port.
switches:
  A:
  B: {config: [interface 1, spanning-tree guard root]}
  C: {config: [set spantree hello 3]}
links: [[B, A], [C, B]]
events:
  - {at: 16.939276, switch: C, do: set spantree priority 8192}
  - {at: 17.247598, controller: kill}
  - {at: 17.271772, controller: start}
