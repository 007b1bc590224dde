import numpy as np
import pytest
import shapely

from cltl_ros.mission.floors import cells_across, edges_of, fitting, pixel_floor
from cltl_ros.mission.maps.raster import Raster
from cltl_ros.mission.workspace import Grid


def squares(raster):
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], dtype=float)
    pixels = np.argwhere(raster.blocked)[:, None, ::-1]
    return shapely.union_all(shapely.polygons(raster.to_map(pixels + corners)), grid_size=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_cells_and_moves_are_exactly_those_with_a_clear_disc(seed, monkeypatch):
    monkeypatch.setattr("cltl_ros.mission.maps.raster._STRIP", 200)
    random = np.random.default_rng(seed)
    yaw, size, radius = random.uniform(-3, 3), random.uniform(0.07, 0.6), random.uniform(0.01, 0.2)
    site = Raster(random.random((19, 23)) < 0.03, 0.1, (1.0, -2.0), yaw)
    mask = Raster(random.random((6, 5)) < 0.1, 0.17, tuple(site.to_map(random.random(2) * 9)), yaw)
    floor = pixel_floor(site, [mask], size, radius)

    outline = shapely.Polygon(site.to_map(np.array([[0, 0], [23, 0], [23, 19], [0, 19]], float)))
    walls = shapely.GeometryCollection([squares(site), squares(mask), outline.exterior])
    cells = np.argwhere(np.ones(np.add(cells_across(site, size), 1)))[:, ::-1]
    centres = Grid(np.zeros((1, 1)), size, site.origin, yaw).to_map(cells + 0.5)
    points = shapely.points(centres)
    clear = (shapely.distance(points, walls) >= radius) & shapely.contains(outline, points)
    assert floor.grid.cells.tolist() == cells[clear].tolist()

    pairs = np.argwhere(np.abs(cells[clear, None] - cells[clear]).sum(axis=2) <= 1)
    swept = shapely.distance(shapely.linestrings(centres[clear][pairs]), walls) >= radius
    assert edges_of(floor.moves).tolist() == pairs[swept].tolist()
    assert shapely.union_all(site.polygons()).area == pytest.approx(squares(site).area)


def test_a_disc_may_touch_a_wall_but_not_cross_it():
    corridor = Raster(np.zeros((4, 12), dtype=bool), 0.05, (0.0, 0.0))
    floor = pixel_floor(corridor, [], 0.2, 0.1)
    assert floor.moves == ((0, 1), (0, 1, 2), (1, 2))
    assert not fitting(floor, 0.1001)[0].any()


def test_even_a_point_cannot_pass_a_thin_wall():
    wall = Raster(np.tile(np.arange(8) == 4, (4, 1)), 0.25, (0.0, 0.0))
    assert pixel_floor(wall, [], 1.0, 0.0).moves == ((0,), (1,))
