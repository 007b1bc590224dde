# Three robots on an open floor with no grid: x' = x + u, at most 0.5 m per step along each axis.
# Obstacles and regions are any polygons, and robots may start anywhere.
format: 1
name: single_integrator
workspace:
  bounds: [0, 0, 5, 4]
  obstacles:
    - {polygon: [[2, 1], [3.5, 1], [3.5, 1.5], [2.5, 1.5], [2.5, 2.5], [2, 2.5]]}
    - {polygon: [[1.6, 4], [2.3, 3.5], [3, 4]]}
regions:
  home: {box: [0, 0, 1.5, 2]}
  field: {polygon: [[3.4, 2], [5, 1.6], [5, 4], [3.8, 4]]}
  lane: {box: [2, 0, 3.5, 1]}
dynamics:
  A: [[1, 0], [0, 1]]
  B: [[1, 0], [0, 1]]
  input_min: [-0.5, -0.5]
  input_max: [0.5, 0.5]
robot: {radius: 0.105, max_speed: 0.22, max_turn_rate: 2.84}
robots:
  - {name: r0, start: [0.4, 0.45]}
  - {name: r1, start: [0.6, 1.6]}
  - {name: r2, start: [0.7, 3.1]}
spec:
  work: "G F [field, 2]"
  rest: "[G F home, N]"
  single_file: "G ![lane, 2]"
tau: 1
horizon: 40
