# Two kinds of robot on a graph. Carts are wide and slow, and keep to the ring road.
# Scouts are small, and may also cut through the yard.
#
#   nw --- north --- ne
#   |        |        |
#  west -- yard --- east
#   |        |        |
#   sw --- south --- se
format: 1
name: two_kinds
workspace:
  graph:
    nodes:
      nw: [0, 3]
      north: [1.5, 3]
      ne: [3, 3]
      west: [0, 1.5]
      yard: [1.5, 1.5]
      east: [3, 1.5]
      sw: [0, 0]
      south: [1.5, 0]
      se: [3, 0]
    edges:
      - [sw, south]
      - [south, se]
      - [se, east]
      - [east, ne]
      - [ne, north]
      - [north, nw]
      - [nw, west]
      - [west, sw]
      - [yard, north]
      - [yard, east]
      - [yard, south]
      - [yard, west]
regions:
  store: {nodes: [sw]}
  dock: {nodes: [ne]}
  yard: {nodes: [yard]}
  gate: {nodes: [east]}
groups:
  carts: {radius: 0.3, max_speed: 0.15, forbidden: yard}
  scouts: {radius: 0.105, max_speed: 0.22}
robots:
  - {name: cart0, start: sw, groups: [carts]}
  - {name: cart1, start: nw, groups: [carts]}
  - {name: scout0, start: yard, groups: [scouts]}
  - {name: scout1, start: se, groups: [scouts]}
spec:
  haul: "[G F store & G F dock, carts, N]"
  watch_yard: "G F [yard, scouts, 1]"
  check_gate_first: "![dock, carts, 1] U [gate, scouts, 1]"
tau: 1
horizon: 30
