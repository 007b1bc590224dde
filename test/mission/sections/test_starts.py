import numpy as np
import pytest
from support import mission, sketch

from cltl_ros.errors import InputError

NODES = {"a": [0, 0], "b": [1, 0], "c": [1, 1]}
EDGES = [["a", "b"], ["b", "c"], ["c", "a"]]


def on_graph(*robots, groups=None, **graph):
    return mission(
        workspace={"graph": {"nodes": NODES, "edges": EDGES, **graph}},
        regions={"top": {"nodes": ["c"]}, "low": {"box": [-1, -1, 2, 0]}},
        groups=groups,
        robots=[{"name": f"r{n}", "start": "a", **keys} for n, keys in enumerate(robots)],
        spec={},
        collisions=False,
    )


@pytest.mark.parametrize(
    ("graph", "moves"),
    [
        ({}, ((0, 1, 2),) * 3),
        ({"directed": True}, ((0, 1), (1, 2), (0, 2))),
        ({"directed": True, "wait": False}, ((1,), (2,), (0,))),
        ({"edges": [*EDGES[:1], ["a", "a"], ["b", "a"]], "wait": False}, ((0, 1), (0,), ())),
    ],
)
def test_graph_moves(graph, moves):
    assert on_graph({}, **graph).robots[0].moves == moves


def test_a_start_on_a_graph_may_be_a_pose():
    robot = on_graph({"start": [1, 1, 0.5]}).robots[0]
    assert (robot.place, robot.yaw) == (2, 0.5)


def test_robots_that_move_alike_share_their_moves_however_they_say_it():
    fleet = on_graph({"allowed": "low"}, {"forbidden": ["top"]}, {"edges": [["c", "a"]]}, {})
    first, second, third, fourth = (robot.moves for robot in fleet.robots)
    assert first is second
    assert first == ((0, 1), (0, 1), ())
    assert third == ((0, 2), (1,), (0, 2))
    assert fourth is fleet.floor.moves


GROUPS = {"big": {"radius": 0.3, "max_speed": 1}, "huge": {"radius": 0.4}}


def test_a_robots_own_keys_settle_what_its_groups_disagree_on():
    robot = on_graph({"groups": ["big", "huge"], "radius": 0.2}, groups=GROUPS).robots[0]
    assert (robot.radius, robot.max_speed, robot.max_turn_rate) == (0.2, 1, 2.84)


@pytest.mark.parametrize(
    ("robot", "keys", "message"),
    [
        ({"start": "aa"}, {}, "unknown node 'aa'; did you mean 'a'"),
        ({"start": [0.9, 0.1]}, {}, "no node; the nearest free place is node b"),
        ({}, {"edges": [["b", "c"]], "wait": False}, "neither leave node a nor wait"),
        ({}, {"edges": [["a", "z"]]}, r"edges\[0\]\[1\]: unknown node 'z'"),
        ({}, {"nodes": NODES | {"d": [0, 0]}}, "same position as node 'a'"),
        ({"edges": [["b", "a"]]}, {"directed": True}, r"no edge \[b, a\]"),
        ({"allowed": "lwo"}, {}, "unknown region 'lwo'"),
        ({"state": [0, 0]}, {}, "continuous workspace"),
        ({"groups": ["big", "huge"]}, {"groups": GROUPS}, "disagree on radius"),
        ({"groups": ["big", "hug"]}, {"groups": GROUPS}, "groups.huge: no robot lists it"),
    ],
)
def test_faults_on_a_graph(robot, keys, message):
    with pytest.raises(InputError, match=message):
        on_graph(robot, **keys)


def test_too_many_kinds_of_robot_are_refused(monkeypatch):
    monkeypatch.setattr("cltl_ros.mission.sections.starts.MAX_KIND_CELLS", 6)
    assert len(on_graph({}, {}, {"allowed": "low"}).robots) == 3
    with pytest.raises(InputError, match="3 different sizes or restrictions times 3 cells"):
        on_graph({}, {"forbidden": "top"}, {"allowed": "low"})


def test_without_collisions_robots_may_share_a_tight_cell():
    fleet = sketch(["a."], [(0, 0), (0, 0)], "true", collisions=False, robot={"radius": 0.5})
    assert [robot.place for robot in fleet.robots] == [0, 0]


DOUBLE = {
    "A": (np.eye(6) + np.eye(6, k=3)).tolist(),
    "B": np.eye(6, 3, k=-3).tolist(),
    "input_min": [-1] * 3,
    "input_max": [1] * 3,
    "state_max": [None, float("inf"), 3, 2, 2, 2],
}


def in_space(robot, **dynamics):
    return mission(
        workspace={"bounds": [0, 0, 0, 4, 4, 4], "obstacles": [{"box": [1, 1, 0, 2, 2, 2]}]},
        dynamics=DOUBLE | dynamics,
        regions={"sky": {"box": [0, 0, 3, 4, 4, 4]}},
        robots=[
            {"name": "r0", "start": [3, 3, 1]},
            {"name": "r1", "start": [1.5, 1.5, 3], **robot},
        ],
        spec={},
    )


def test_three_dimensions():
    fleet = in_space({"state": [1.5, 1.5, 3, 1, 0, 0]})
    assert [robot.state for robot in fleet.robots] == [(3, 3, 1, 0, 0, 0), (1.5, 1.5, 3, 1, 0, 0)]
    assert fleet.workspace.dynamics.state_max.tolist() == [4, 4, 3, 2, 2, 2]
    assert fleet.workspace.dynamics.state_min.tolist() == [0, 0, 0, *[-np.inf] * 3]
    starts = np.array([robot.start for robot in fleet.robots])
    assert fleet.regions["sky"].covers(starts).tolist() == [False, True]


@pytest.mark.parametrize(
    ("robot", "dynamics", "message"),
    [
        ({"start": [1, 1]}, {}, r"expected \[x, y, z\]"),
        ({"start": [5, 1, 1]}, {}, "outside the bounds"),
        ({"start": [1.5, 1.5, 2.1]}, {}, "too near an obstacle"),
        ({"start": [3, 3, 1.2]}, {}, "touching r0"),
        ({"state": [0, 0, 0, 0, 0, 0]}, {}, "must equal start"),
        ({"state": [1.5, 1.5, 3, 9, 0, 0]}, {}, "outside state_min and state_max"),
        ({"forbidden": "sky"}, {}, "write a clause"),
        ({}, {"A": [[1, 0], [0, 1]]}, "3 coordinates of the position"),
        ({}, {"B": [[1]]}, "one for each of 6 states"),
        ({}, {"input_min": [0, 0]}, "a list of 3"),
        ({}, {"input_min": [0, 2, 0]}, "lower bound of input 1"),
    ],
)
def test_faults_in_space(robot, dynamics, message):
    with pytest.raises(InputError, match=message):
        in_space(robot, **dynamics)
