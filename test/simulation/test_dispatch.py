from dataclasses import replace

import pytest
from motion_support import relay

from cltl_ros.simulation.dispatch import NARROWEST_CORRIDOR, assignments, corridor, warnings


@pytest.mark.parametrize(
    ("stats", "width"),
    [
        ({"clearance": 0.2, "wall_clearance": 0.3}, 0.1),
        ({"clearance": 0.2, "wall_clearance": 0.05}, 0.05),
        ({"clearance": 5.0}, 0.24),
        ({}, 0.24),
        ({"wall_clearance": 0.0}, NARROWEST_CORRIDOR),
    ],
)
def test_the_corridor_keeps_robots_apart_off_walls_and_in_their_cells(stats, width):
    mission, plan = relay()
    plan = replace(plan, stats=stats)
    assert corridor(mission, plan) == pytest.approx(width)
    assert any("may touch" in w for w in warnings(mission, plan)) == (width == NARROWEST_CORRIDOR)


def test_tau_0_is_warned_of():
    assert "no slack" in warnings(*relay(tau=0))[0]


def test_all_robots_share_the_timing_and_each_gets_its_own_path():
    mission, plan = relay()
    first, second = assignments(mission, plan, 2, positions={"r0": (0.9, 1.5), "r1": (2.5, 1.5)})
    assert (first.trajectory, second.trajectory) == plan.robots
    assert (first.last_step, first.plan_id) == (second.last_step, second.plan_id)
    assert first.start_reach - second.start_reach == pytest.approx(0.4)
    assert assignments(mission, plan, None)[0].last_step is None
