from dataclasses import replace

import pytest
from support import cell_plan, mission, sketch

from cltl_ros import InputError, Plan, Trajectory, Verdict, verify
from cltl_ros.verification.verifier import largest_tau

ROOM = ["a#.", "..."]


@pytest.mark.parametrize(
    ("cells", "loop_start", "subject", "words"),
    [
        ([(1, 0)], 0, "starts", "is not on its start"),
        ([(0, 0), (2, 0)], 1, "moves", "may not move to cell (2.5, 0.5)"),
        ([(0, 0), (1, 0), (1, 1)], 2, "moves", "not on the centre of a free cell"),
        ([(0, 0), (0.3, 0)], 1, "moves", "not on the centre of a free cell"),
        ([(0, 0), (1, 0), (2, 0)], 0, "moves", "r0 at step 2"),
    ],
)
def test_wrong_starts_and_moves_are_refuted(cells, loop_start, subject, words):
    (finding,) = verify(sketch(ROOM, [(0, 0)], "true"), cell_plan((cells, loop_start))).failures
    assert (finding.subject, finding.verdict) == (subject, Verdict.REFUTED)
    assert words in finding.detail


def test_a_one_way_edge_and_a_ban_on_waiting_are_enforced():
    nodes = {"p": [0, 0], "q": [1, 0], "r": [0, 1]}
    edges = [["p", "q"], ["q", "r"], ["r", "p"]]
    ring = mission(
        workspace={"graph": {"nodes": nodes, "edges": edges, "directed": True, "wait": False}},
        robots=[{"name": "r0", "start": "p"}],
        spec={"any": "true"},
    )

    def proved(route):
        return verify(
            ring, Plan((Trajectory("r0", tuple(tuple(nodes[n]) for n in route), 0),))
        ).proved

    assert proved("pqr")
    assert not proved("prq")
    assert not proved("pqqr")


def test_robots_are_matched_by_name_and_rounded_coordinates_are_accepted():
    robots = (Trajectory("r1", ((2.5004, 0.5),), 0), Trajectory("r0", ((0.5, 1.5),), 0))
    report = verify(sketch(ROOM, [(0, 1), (2, 0)], "G [a, r0, 1]"), Plan(robots))
    assert report.proved
    assert report.wall_clearance == pytest.approx(0.5 - 0.105)


def test_a_plan_for_other_robots_is_bad_input():
    plan = Plan((Trajectory("other", ((0.5, 0.5),), 0),))
    with pytest.raises(InputError, match=r"no waypoints for r0\n.*no robot other"):
        verify(sketch(ROOM, [(0, 0)], "true"), plan)


def test_the_largest_tau_is_the_last_that_is_proved():
    floor = sketch(ROOM, [(1, 0), (0, 0)], "true")
    plan = cell_plan(([(1, 0), (2, 0)], 1), ([(0, 0)] * 6 + [(1, 0)], 6))
    assert largest_tau(floor, plan) == 5
    assert not verify(replace(floor, tau=6), plan).proved
    assert largest_tau(sketch(ROOM, [(1, 0), (0, 0)], "F [a, 1]"), plan) is None
