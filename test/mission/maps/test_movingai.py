import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import mission

from cltl_ros.errors import InputError
from cltl_ros.mission.maps.movingai import read_movingai_map

MAP = "type octile\nheight 2\nwidth 4\nmap\n.GS@\n.OTW\n"
SCENARIO = "version 1\n0\tmy floor.map\t4\t2\t0\t1\t2\t0\t2.4\n0 f.map 4 2 1 0 0 0 1\n"


def load(folder, floor=MAP, scenario=SCENARIO, **robots):
    (folder / "floor.map").write_text(floor)
    (folder / "floor.scen").write_text(scenario)
    return mission(
        workspace={"map": str(folder / "floor.map"), "cell_size": 2},
        robots={"scenario": str(folder / "floor.scen"), "count": 2, "goals": "goal", **robots},
        spec={"home": "F [goal_r0, r0, 1] & F [goal, N]"},
    )


def test_a_scenario_gives_starts_and_goals_with_y_counted_down(tmp_path):
    fleet = load(tmp_path, groups="crew")
    points = fleet.floor.points
    assert points.tolist() == [[1, 1], [1, 3], [3, 3], [5, 3]]
    assert [(robot.name, robot.start) for robot in fleet.robots] == [("r0", (1, 1)), ("r1", (3, 3))]
    assert points[fleet.regions["goal_r0"].places].tolist() == [[5, 3]]
    assert points[fleet.regions["goal"].places].tolist() == [[1, 3], [5, 3]]
    assert fleet.members("crew") == (0, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"floor": MAP.replace("height 2", "height 3")}, "2 rows, but the height is 3"),
        ({"floor": MAP.replace("height 2", "height 1")}, "map:6: more rows"),
        ({"floor": MAP.replace("GS", "G")}, "map:5: this row has 3 cells"),
        ({"floor": MAP.replace("GS", "G?")}, r"map:5: column 3: '\?'"),
        ({"floor": MAP.replace("width 4", "width 999999999")}, "limit of 1,000,000 cells"),
        ({"floor": MAP.replace("width", "wdith")}, "map:3: expected the header"),
        ({"scenario": SCENARIO.replace("4 2 1 0", "5 2 1 0")}, "scen:3: it is for a map of 5 x 2"),
        ({"scenario": SCENARIO.replace("4 2 1 0", "4 2 1 2")}, "scen:3: .*off the map"),
        ({"scenario": SCENARIO.replace("4 2 1 0", "4 2 3 0")}, "scen:3: start: r1 .*obstacle"),
        ({"scenario": SCENARIO.replace(" 1\n", "\n")}, "scen:3: expected bucket"),
        ({"count": 3}, "only 2 rows"),
    ],
)
def test_faults(tmp_path, change, message):
    with pytest.raises(InputError, match=message) as caught:
        load(tmp_path, **change)
    assert len(caught.value.problems) == 1


@pytest.mark.parametrize(
    ("key", "text"), [("floor", MAP), ("scenario", SCENARIO)], ids=["map", "scen"]
)
@given(at=st.integers(0, 60), cut=st.integers(0, 9), noise=st.text(max_size=3))
def test_any_damage_gives_a_mission_or_our_error(tmp_path, key, text, at, cut, noise):
    with contextlib.suppress(InputError):
        assert load(tmp_path, **{key: text[:at] + noise + text[at + cut :]}).robots


def test_real_benchmarks(shared):
    maps = shared / "maps"
    assert read_movingai_map(maps / "warehouse-10-20-10-2-1.map").sum() == 5699
    fleet = mission(
        workspace={"map": str(maps / "random-32-32-10.map")},
        robots={"scenario": str(maps / "random-32-32-10-random-1.scen"), "count": 400},
        spec={},
    )
    assert (len(fleet.robots), fleet.robots[0].start) == (400, (11.5, 25.5))
