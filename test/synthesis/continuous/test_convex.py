import numpy as np
import pytest
import shapely

from cltl_ros.mission.workspace import Shape
from cltl_ros.synthesis.continuous.convex import convex_pieces


@pytest.mark.parametrize("seed", range(10))
def test_the_half_spaces_of_the_pieces_cover_exactly_the_polygon(seed):
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 9, endpoint=False) * rng.choice([-1, 1])
    star = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(0.2, 1, (9, 1))
    shape, points = Shape(tuple(map(tuple, star))), rng.uniform(-1, 1, (500, 2))
    inside = [
        (points @ piece.normals.T <= piece.support(piece.normals)).all(axis=1)
        for piece in convex_pieces([shape], 2)
    ]
    assert (np.any(inside, axis=0) == shapely.contains_xy(shape.outline, *points.T)).all()


def test_neighbours_are_joined_only_if_the_result_is_convex():
    left, right, top = (Shape.box((x, y), (x + 1, y + 1)) for x, y in ((0, 0), (1, 0), (0, 1)))
    assert len(convex_pieces([left, right], 2)) == 1
    assert len(convex_pieces([left, right, top], 2)) == 2


def test_only_a_prism_with_heights_has_lids():
    box, column = Shape.box((0, 0, 0), (1, 1, 1)), Shape.box((0, 0), (1, 1))
    assert [len(piece.normals) for piece in convex_pieces([box, column], 3)] == [6, 4]
