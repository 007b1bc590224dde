import pytest
from support import sketch

from cltl_ros import api
from cltl_ros.errors import InputError, NoPlanError
from cltl_ros.synthesis import exact


def test_size_grows_with_width_plus_height():
    def variables(side, encoding):
        task = sketch(["." * side] * (side - 1) + ["a" * side], [(0, 0)], "F [a, 1]")
        return exact.build(task, encoding, 100).model.variable_count

    assert variables(16, "grid") < 2.2 * variables(8, "grid")
    assert variables(16, "general") > 3 * variables(8, "general")


@pytest.mark.parametrize("tau", [0, 2])
def test_robots_pass_each_other_by_the_one_bay(tau):
    spec = "F [a, r1, 1] & F [b, r0, 1]"
    task = sketch(["##.##", "a...b"], [(0, 0), (4, 0)], spec, tau=tau, horizon=16)
    plan = api.plan(task, encoding="grid", polish="none")
    assert any((2.5, 1.5) in robot.waypoints for robot in plan.robots)


def test_robots_cannot_swap_places():
    task = sketch(["ab"], [(0, 0), (1, 0)], "F [b, r0, 1]", horizon=4)
    with pytest.raises(NoPlanError):
        api.plan(task, encoding="grid")


def test_a_graph_is_refused(examples):
    with pytest.raises(InputError, match="this workspace is a graph"):
        api.plan(api.load(examples / "two_kinds.yaml"), encoding="grid")
