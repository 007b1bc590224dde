# Format 1 as released. This file never changes: it must load, and mean the same, for ever.
format: 1
name: frozen
workspace:
  grid:
    - "..#"
    - "..."
  cell_size: 0.5
  origin: [-1, 2]
regions:
  café: {box: [-1, 2.5, 0, 3]}
  dock:
    - {polygon: [[0, 2], [0.5, 2], [0.5, 2.5]]}
    - {box: [-1, 2, -0.5, 2.5]}
robot: {radius: 0.1, max_speed: 0.3, max_turn_rate: 2}
groups:
  red: {max_speed: 0.2, forbidden: dock}
robots:
  - {name: r0, start: [-0.9, 2.9, 1.5], groups: [red]}
  - {name: r1, start: [0.25, 2.25], radius: 0.15}
spec:
  serve: "G F [café, red, N]"
  rest: "[G F dock, 1]"
  calm: "![café, 2] U count(dock) >= 1"
tau: 1
horizon: 12
collisions: true
