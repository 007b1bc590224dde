from support import mission, sketch, sketch_keys

from cltl_ros.mission.reach import reachable, steps_to


def test_steps_and_reach_on_a_divided_floor():
    fleet = sketch(["..a#.#b"], [(0, 0), (4, 0)], "F [a, 1]")
    assert steps_to(fleet, fleet.regions["a"].places).tolist() == [2, -1]
    assert reachable(fleet).tolist() == [True, True, True, True, False]
    (warning,) = fleet.warnings
    assert "region b is unreachable" in warning


def test_one_way_edges_are_followed_one_way():
    graph = {"nodes": {"p": [0, 0], "q": [1, 0]}, "edges": [["p", "q"]], "directed": True}
    fleet = mission(
        workspace={"graph": graph},
        regions={"p": {"nodes": "p"}, "q": {"nodes": "q"}},
        robots=[{"name": "r0", "start": "p"}, {"name": "r1", "start": "q"}],
        spec={},
    )
    assert steps_to(fleet, fleet.regions["p"].places).tolist() == [0, -1]
    assert steps_to(fleet, fleet.regions["q"].places).tolist() == [1, 0]


def test_a_region_closed_on_purpose_is_no_surprise_but_what_it_cuts_off_is():
    (warning,) = sketch([".ab"], [(0, 0)], "F [b, 1]", robot={"forbidden": "a"}).warnings
    assert "region b is unreachable" in warning


def test_a_region_between_cell_centres_is_reported():
    keys = sketch_keys([".."], [(0, 0)], "true", regions={"thin": {"box": [0.6, 0, 1.4, 1]}})
    assert "region thin is empty" in mission(**keys).warnings[0]
