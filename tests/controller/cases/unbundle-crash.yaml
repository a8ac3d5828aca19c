# One command takes every port out of a bundle.
switches:
  A: {config: set port channel 1-2 desirable}
  B: {config: set port channel 1-2 desirable}
links: [["A:1", "B:1"], ["A:2", "B:2"]]
events:
  - {at: 1, switch: A, do: set port channel 1-2 off}
