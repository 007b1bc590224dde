# A distribution centre of our own design: 120 robots on 42 m x 20 m.
# Goods come in at the west end and leave at the east end. A fire wall with three doors splits the
# racks. The rooms along the south side are, from the west: a garage, a charging room, the lobby,
# a second charging room and the cold store.
format: 1
name: distribution_centre
workspace:
  grid:
    - "..........................................##........................................"
    - "..............##########...##########.....##....##########...##########............."
    - "..............##########...##########...........##########...##########............."
    - "...................................................................................."
    - "..........................................##........................................"
    - "..............##########...##########.....##....##########...##########............."
    - "..............##########...##########.....##....##########...##########............."
    - "..........................................##........................................"
    - "..........................................##........................................"
    - "..............##########...##########.....##....##########...##########............."
    - "..............##########...##########.....##....##########...##########............."
    - "..........................................##........................................"
    - "..........................................##........................................"
    - "..............##########...##########...........##########...##########............."
    - "..............##########...##########...........##########...##########............."
    - "...................................................................................."
    - "...................................................................................."
    - "..............##########...##########.....##....##########...##########............."
    - "..............##########...##########.....##....##########...##########............."
    - "..........................................##........................................"
    - "..........................................##........................................"
    - "..............##########...##########.....##....##########...##########............."
    - "..............##########...##########.....##....##########...##########............."
    - "..........................................##........................................"
    - "..........................................##........................................"
    - "..............##########...##########.....##....##########...##########............."
    - "..............##########...##########...........##########...##########............."
    - "...................................................................................."
    - "..........................................##........................................"
    - "..........................................##........................................"
    - "####..#######..#########..#######..#####..##..######..#######..#######..#######..###"
    - "....................#.................#.........#.................#................."
    - "....................#.................#.........#.................#................."
    - "....................#.................#.........#.................#................."
    - "....................#.................#.........#.................#................."
    - "......................................#.........#..................................."
    - "......................................#.........#..................................."
    - "....................#.................#.........#.................#................."
    - "....................#.................#.........#.................#................."
    - "....................#.................#.........#.................#................."
  cell_size: 0.5
regions:
  receiving: {box: [0, 8, 4, 19]}
  shipping: {box: [38, 8, 42, 19]}
  fire_door: {box: [20, 11, 23, 14]}
  lobby: {box: [19.5, 0, 24, 4.5]}
  cold_store: {box: [33.5, 0, 42, 4.5]}
  charger:
    - {box: [10.5, 0, 19, 4.5]}
    - {box: [24.5, 0, 33, 4.5]}
  west_racks: {box: [7, 6.5, 18.5, 19.5]}
  east_racks: {box: [24, 6.5, 35.5, 19.5]}
robot: {radius: 0.15, max_speed: 0.8, max_turn_rate: 2.5}
robots:
  - {name: carrier0, start: [0.75, 0.75], groups: [carriers]}
  - {name: carrier1, start: [1.75, 0.75], groups: [carriers]}
  - {name: carrier2, start: [2.75, 0.75], groups: [carriers]}
  - {name: carrier3, start: [3.75, 0.75], groups: [carriers]}
  - {name: carrier4, start: [4.75, 0.75], groups: [carriers]}
  - {name: carrier5, start: [5.75, 0.75], groups: [carriers]}
  - {name: carrier6, start: [6.75, 0.75], groups: [carriers]}
  - {name: carrier7, start: [7.75, 0.75], groups: [carriers]}
  - {name: carrier8, start: [8.75, 0.75], groups: [carriers]}
  - {name: carrier9, start: [0.75, 1.75], groups: [carriers]}
  - {name: carrier10, start: [1.75, 1.75], groups: [carriers]}
  - {name: carrier11, start: [2.75, 1.75], groups: [carriers]}
  - {name: carrier12, start: [3.75, 1.75], groups: [carriers]}
  - {name: carrier13, start: [4.75, 1.75], groups: [carriers]}
  - {name: carrier14, start: [5.75, 1.75], groups: [carriers]}
  - {name: carrier15, start: [6.75, 1.75], groups: [carriers]}
  - {name: carrier16, start: [7.75, 1.75], groups: [carriers]}
  - {name: carrier17, start: [8.75, 1.75], groups: [carriers]}
  - {name: carrier18, start: [0.75, 2.75], groups: [carriers]}
  - {name: carrier19, start: [1.75, 2.75], groups: [carriers]}
  - {name: carrier20, start: [2.75, 2.75], groups: [carriers]}
  - {name: carrier21, start: [3.75, 2.75], groups: [carriers]}
  - {name: carrier22, start: [4.75, 2.75], groups: [carriers]}
  - {name: carrier23, start: [5.75, 2.75], groups: [carriers]}
  - {name: carrier24, start: [6.75, 2.75], groups: [carriers]}
  - {name: carrier25, start: [7.75, 2.75], groups: [carriers]}
  - {name: carrier26, start: [8.75, 2.75], groups: [carriers]}
  - {name: carrier27, start: [0.75, 3.75], groups: [carriers]}
  - {name: carrier28, start: [1.75, 3.75], groups: [carriers]}
  - {name: carrier29, start: [2.75, 3.75], groups: [carriers]}
  - {name: carrier30, start: [3.75, 3.75], groups: [carriers]}
  - {name: carrier31, start: [4.75, 3.75], groups: [carriers]}
  - {name: carrier32, start: [5.75, 3.75], groups: [carriers]}
  - {name: carrier33, start: [6.75, 3.75], groups: [carriers]}
  - {name: carrier34, start: [7.75, 3.75], groups: [carriers]}
  - {name: carrier35, start: [8.75, 3.75], groups: [carriers]}
  - {name: carrier36, start: [4.75, 6.75], groups: [carriers]}
  - {name: carrier37, start: [6.25, 6.75], groups: [carriers]}
  - {name: carrier38, start: [12.75, 6.75], groups: [carriers]}
  - {name: carrier39, start: [19.75, 6.75], groups: [carriers]}
  - {name: carrier40, start: [23.25, 6.75], groups: [carriers]}
  - {name: carrier41, start: [29.75, 6.75], groups: [carriers]}
  - {name: carrier42, start: [36.25, 6.75], groups: [carriers]}
  - {name: carrier43, start: [4.75, 8.75], groups: [carriers]}
  - {name: carrier44, start: [6.25, 8.75], groups: [carriers]}
  - {name: carrier45, start: [12.75, 8.75], groups: [carriers]}
  - {name: carrier46, start: [19.75, 8.75], groups: [carriers]}
  - {name: carrier47, start: [23.25, 8.75], groups: [carriers]}
  - {name: carrier48, start: [29.75, 8.75], groups: [carriers]}
  - {name: carrier49, start: [36.25, 8.75], groups: [carriers]}
  - {name: carrier50, start: [4.75, 10.75], groups: [carriers]}
  - {name: carrier51, start: [6.25, 10.75], groups: [carriers]}
  - {name: carrier52, start: [12.75, 10.75], groups: [carriers]}
  - {name: carrier53, start: [19.75, 10.75], groups: [carriers]}
  - {name: carrier54, start: [23.25, 10.75], groups: [carriers]}
  - {name: carrier55, start: [29.75, 10.75], groups: [carriers]}
  - {name: carrier56, start: [36.25, 10.75], groups: [carriers]}
  - {name: carrier57, start: [4.75, 12.75], groups: [carriers]}
  - {name: carrier58, start: [6.25, 12.75], groups: [carriers]}
  - {name: carrier59, start: [12.75, 12.75], groups: [carriers]}
  - {name: carrier60, start: [19.75, 12.75], groups: [carriers]}
  - {name: carrier61, start: [23.25, 12.75], groups: [carriers]}
  - {name: carrier62, start: [29.75, 12.75], groups: [carriers]}
  - {name: carrier63, start: [36.25, 12.75], groups: [carriers]}
  - {name: carrier64, start: [4.75, 14.75], groups: [carriers]}
  - {name: carrier65, start: [6.25, 14.75], groups: [carriers]}
  - {name: carrier66, start: [12.75, 14.75], groups: [carriers]}
  - {name: carrier67, start: [19.75, 14.75], groups: [carriers]}
  - {name: carrier68, start: [23.25, 14.75], groups: [carriers]}
  - {name: carrier69, start: [29.75, 14.75], groups: [carriers]}
  - {name: carrier70, start: [36.25, 14.75], groups: [carriers]}
  - {name: carrier71, start: [4.75, 16.75], groups: [carriers]}
  - {name: carrier72, start: [6.25, 16.75], groups: [carriers]}
  - {name: carrier73, start: [12.75, 16.75], groups: [carriers]}
  - {name: carrier74, start: [19.75, 16.75], groups: [carriers]}
  - {name: carrier75, start: [23.25, 16.75], groups: [carriers]}
  - {name: carrier76, start: [29.75, 16.75], groups: [carriers]}
  - {name: carrier77, start: [36.25, 16.75], groups: [carriers]}
  - {name: carrier78, start: [4.75, 18.75], groups: [carriers]}
  - {name: carrier79, start: [6.25, 18.75], groups: [carriers]}
  - {name: carrier80, start: [12.75, 18.75], groups: [carriers]}
  - {name: carrier81, start: [19.75, 18.75], groups: [carriers]}
  - {name: carrier82, start: [23.25, 18.75], groups: [carriers]}
  - {name: carrier83, start: [29.75, 18.75], groups: [carriers]}
  - {name: carrier84, start: [36.25, 18.75], groups: [carriers]}
  - {name: carrier85, start: [11.75, 1.25], groups: [carriers]}
  - {name: carrier86, start: [12.75, 1.25], groups: [carriers]}
  - {name: carrier87, start: [13.75, 1.25], groups: [carriers]}
  - {name: carrier88, start: [14.75, 1.25], groups: [carriers]}
  - {name: carrier89, start: [15.75, 1.25], groups: [carriers]}
  - {name: carrier90, start: [16.75, 1.25], groups: [carriers]}
  - {name: carrier91, start: [17.75, 1.25], groups: [carriers]}
  - {name: carrier92, start: [11.75, 3.25], groups: [carriers]}
  - {name: carrier93, start: [12.75, 3.25], groups: [carriers]}
  - {name: carrier94, start: [13.75, 3.25], groups: [carriers]}
  - {name: carrier95, start: [14.75, 3.25], groups: [carriers]}
  - {name: carrier96, start: [15.75, 3.25], groups: [carriers]}
  - {name: carrier97, start: [16.75, 3.25], groups: [carriers]}
  - {name: carrier98, start: [17.75, 3.25], groups: [carriers]}
  - {name: carrier99, start: [25.25, 1.25], groups: [carriers]}
  - {name: carrier100, start: [26.25, 1.25], groups: [carriers]}
  - {name: carrier101, start: [27.25, 1.25], groups: [carriers]}
  - {name: carrier102, start: [28.25, 1.25], groups: [carriers]}
  - {name: carrier103, start: [29.25, 1.25], groups: [carriers]}
  - {name: carrier104, start: [30.25, 1.25], groups: [carriers]}
  - {name: carrier105, start: [31.25, 1.25], groups: [carriers]}
  - {name: carrier106, start: [32.25, 1.25], groups: [carriers]}
  - {name: carrier107, start: [25.25, 3.25], groups: [carriers]}
  - {name: carrier108, start: [26.25, 3.25], groups: [carriers]}
  - {name: carrier109, start: [27.25, 3.25], groups: [carriers]}
  - {name: carrier110, start: [28.25, 3.25], groups: [carriers]}
  - {name: carrier111, start: [29.25, 3.25], groups: [carriers]}
  - {name: chilled0, start: [34.75, 1.25], groups: [chilled]}
  - {name: chilled1, start: [35.75, 1.25], groups: [chilled]}
  - {name: chilled2, start: [36.75, 1.25], groups: [chilled]}
  - {name: chilled3, start: [37.75, 1.25], groups: [chilled]}
  - {name: chilled4, start: [38.75, 1.25], groups: [chilled]}
  - {name: chilled5, start: [39.75, 1.25], groups: [chilled]}
  - {name: chilled6, start: [40.75, 1.25], groups: [chilled]}
  - {name: chilled7, start: [41.75, 1.25], groups: [chilled]}
spec:
  people_only: "G ![lobby, 1]"
  fire_door_clear: "G count(fire_door) <= 3"
  keep_cold: "[G !cold_store, carriers, N]"
  stocktake_first: "![shipping, 1] U ([west_racks, 10] & [east_racks, 10])"
  unload: "G F [receiving, carriers, 30]"
  clear_dock: "G F ![receiving, 1]"
  ship_what_came: "G ([receiving, 20] -> F [shipping, 30])"
  cold_chain: "[G F cold_store & G F shipping, chilled, N]"
  recharge: "[G F charger, N]"
tau: 2
