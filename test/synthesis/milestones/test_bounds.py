import pytest
from support import sketch

from cltl_ros.synthesis.milestones.bounds import lower_bounds


@pytest.mark.parametrize(
    ("spec", "loop", "moves"),
    [
        ("G ![a, 1]", 1, 0),
        ("F [a, 1]", 1, 1),
        ("F [a, 2]", 1, 1 + 2),
        ("[F (a & F b), N]", 1, 3 + 2),
        ("F [a, 2] | G ![b, 1]", 1, 0),
        ("G F [a, 1] & G F [b, 1]", 1, 2),
        ("[G F a & G F b, N]", 8, 16),
        # Both must stand in a at once, so one of them goes a cell deeper.
        ("G F [a, N] & [G F b, N]", 10, 18),
        ("G F [a, N] & G F ![a, 1]", 4, 6),
    ],
)
def test_bounds_in_a_corridor(spec, loop, moves):
    assert lower_bounds(sketch(["aa...b"], [(2, 0), (3, 0)], spec)) == (loop, moves)


def test_robots_that_may_share_a_cell_need_not_go_deeper():
    task = sketch(["aa...b"], [(2, 0), (3, 0)], "G F [a, N] & [G F b, N]", collisions=False)
    assert lower_bounds(task) == (8, 16)
