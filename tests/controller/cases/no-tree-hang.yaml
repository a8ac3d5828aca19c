# BPDUs circle between two switches without a tree. The loop must be reported.
switches:
  R: {}
  A: {config: set spantree disable 1}
  B: {config: set spantree disable 1}
links: [[R, A], [A, B], [A, B], [A, B]]
duration: 5
