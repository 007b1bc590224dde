import pytest
from continuous_support import field, integrator

from cltl_ros import api
from cltl_ros.plans.model import Plan
from cltl_ros.synthesis.continuous import search
from cltl_ros.synthesis.control import Control
from cltl_ros.synthesis.methods import first_plan
from cltl_ros.verification.verifier import verify


def sketch_plan(task, control):
    found = first_plan(task, control)
    return found and found.trajectories


@pytest.mark.parametrize(
    ("name", "tau"),
    [("single_integrator", 1), ("double_integrator_3d", 1), ("emergency_continuous", 2)],
)
def test_a_sketch_guides_the_milp_to_a_plan_with_room(examples, name, tau):
    task = api.load(examples / f"{name}.yaml", tau=tau)
    plan = Plan(search.guided(task, "highs", Control(), sketch_plan))
    report = verify(task, plan)
    assert report.proved
    assert min(report.clearance, report.wall_clearance) > 0.05
    assert plan.loop_start + plan.period <= task.horizon


def test_short_steps_are_sketched_several_to_a_move():
    task = field(
        [(0.5, 0.5), (3.5, 0.5)],
        "F [east, r0, 1] & F ![east, r1, 1]",
        regions={"east": [3, 0, 4, 4]},
        dynamics=integrator(limit=0.1),
        tau=1,
    )
    assert verify(task, Plan(search.guided(task, "auto", Control(), sketch_plan))).proved


def test_a_robot_on_a_slanted_rail_is_planned_without_a_sketch():
    skewed = {"A": [[1, 0], [0, 1]], "B": [[1], [1]], "input_min": [-1], "input_max": [1]}
    task = field([(1, 1)], "F [far, 1]", regions={"far": [3, 3, 4, 4]}, dynamics=skewed)
    assert search.guided(task, "auto", Control(), sketch_plan) is None
    assert verify(task, Plan(search.quick(task, "auto", Control(), sketch_plan))).proved
