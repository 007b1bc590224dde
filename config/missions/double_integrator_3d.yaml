# Three drones must cross a wall, over its top. The state is x, y, z and their velocities; the
# input is the acceleration, held for one step. This plans and verifies; the executors drive
# only planar robots.
format: 1
name: double_integrator_3d
workspace:
  bounds: [0, 0, 0, 6, 4, 3]
  obstacles:
    - {box: [2.5, 0, 0, 3.5, 4, 1.8]}
regions:
  pad: {box: [0, 0, 0, 2, 4, 1]}
  site: {box: [4, 0, 1, 6, 4, 2]}
  over_wall: {box: [2, 0, 1.8, 4, 4, 3]}
dynamics:
  A:
    - [1, 0, 0, 1, 0, 0]
    - [0, 1, 0, 0, 1, 0]
    - [0, 0, 1, 0, 0, 1]
    - [0, 0, 0, 1, 0, 0]
    - [0, 0, 0, 0, 1, 0]
    - [0, 0, 0, 0, 0, 1]
  B:
    - [0.5, 0, 0]
    - [0, 0.5, 0]
    - [0, 0, 0.5]
    - [1, 0, 0]
    - [0, 1, 0]
    - [0, 0, 1]
  input_min: [-1, -1, -1]
  input_max: [1, 1, 1]
  state_min: [null, null, null, -1.5, -1.5, -1.5]
  state_max: [null, null, null, 1.5, 1.5, 1.5]
robot: {radius: 0.15}
robots:
  - {name: d0, start: [0.5, 0.5, 0.5]}
  - {name: d1, start: [0.5, 2.5, 0.5]}
  - {name: d2, start: [1.5, 3.5, 0.5]}
spec:
  survey: "G F [site, 2]"
  land: "[G F pad, N]"
  spread_out: "G ![over_wall, 3]"
tau: 1
horizon: 40
