# Two robots change ends of an aisle, which has one bay to pass in.
roadmap:
  undirected: true
  vertices:
    dock: [0, 0]
    aisle: [2, 0]
    bay: [2, 1]
    shelf: [5, 0]
  edges:
    - [dock, aisle]
    - [aisle, bay]
    - [aisle, shelf]
agents:
  - {name: picker, start: dock, goal: shelf}
  - {name: carrier, start: shelf, goal: dock}
