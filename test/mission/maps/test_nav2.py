import contextlib
import math

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from support import mission

from cltl_ros.errors import InputError
from cltl_ros.mission.loader import load_mission
from cltl_ros.mission.maps.nav2 import read_nav2_map

KEYS = {"resolution": 0.1, "origin": [0, 0, 0], "free_thresh": 0.196, "occupied_thresh": 0.65}
GREYS = [[0, 50, 100, 205, 254, 255]]


def save(folder, pixels, name="map.pgm", **keys):
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(np.uint8(pixels))
    image.save(folder / name)
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump({"image": name, **KEYS, **keys}))
    return path


@pytest.mark.parametrize("name", ["map.pgm", "map.png", "map.bmp"])
@pytest.mark.parametrize(
    ("keys", "occupancy"),
    [
        ({}, [100, 100, -1, -1, 0, 0]),
        ({"negate": 1}, [0, -1, -1, 100, 100, 100]),
        ({"negate": True, "free_thresh": 0.2}, [0, 0, -1, 100, 100, 100]),
        ({"mode": "scale", "free_thresh": 0.1}, [100, 100, 92, 17, 0, 0]),
        ({"mode": "Raw", "negate": 1}, [0, 50, 100, -1, -1, -1]),
    ],
)
def test_modes(tmp_path, name, keys, occupancy):
    nav2 = read_nav2_map(save(tmp_path, GREYS, name, **keys))
    assert (nav2.occupancy.tolist(), nav2.warnings) == ([occupancy], ())


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "LA", "P", "I;16"])
def test_colour_and_depth_do_not_matter(tmp_path, mode):
    deep = Image.fromarray(np.uint16(GREYS) * 257)
    image = deep if mode == "I;16" else Image.fromarray(np.uint8(GREYS)).convert(mode)
    occupancy = read_nav2_map(save(tmp_path, image, "map.png")).occupancy
    assert occupancy.tolist() == [[100, 100, -1, -1, 0, 0]]


def test_transparent_pixels_are_unknown_and_the_top_row_is_the_highest(tmp_path):
    nav2 = read_nav2_map(save(tmp_path, [[[255, 254]], [[255, 255]]], "map.png", mode="scale"))
    assert nav2.occupancy.tolist() == [[0], [-1]]


def test_unknown_space_read_as_free_is_followed_with_a_warning(tmp_path):
    nav2 = read_nav2_map(save(tmp_path, GREYS, free_thresh=0.25))
    assert nav2.occupancy[0, 3] == 0
    assert "grey 205" in nav2.warnings[0]


def on_map(path, robots=({"start": [0.25, 0.25]},), **workspace):
    return mission(
        workspace={"map": str(path), "cell_size": 0.5, **workspace},
        robots=[{"name": f"r{n}", **keys} for n, keys in enumerate(robots)],
        spec={},
        collisions=False,
    )


def test_yaw_turns_the_map_about_its_origin(tmp_path):
    path = save(tmp_path, np.full((5, 10), 255), origin=[1, 2, math.pi / 2])
    fleet = on_map(path, [{"start": [0.6, 2.9]}])
    assert fleet.floor.points.tolist() == [[0.75, 2.25], [0.75, 2.75]]
    assert fleet.robots[0].start == (0.75, 2.75)


def test_unknown_space_masks_and_margins(tmp_path):
    path = save(tmp_path, [[255] * 10 + [205] * 5] * 5)
    mask = save(tmp_path, [[150, 0]], "mask.pgm", resolution=0.5, mode="scale")
    assert len(on_map(path).floor.points) == 2
    assert len(on_map(path, unknown="free").floor.points) == 3
    assert on_map(path, unknown="free", keepout=str(mask)).floor.moves == ((0,), (1,))
    with pytest.raises(InputError, match=r"no cell of 0\.5 m has room"):
        on_map(path, margin=0.15)
    with pytest.raises(InputError, match="yaw is 1, but must be the map's"):
        on_map(path, keepout=[str(save(tmp_path, [[0]], "turned.pgm", origin=[0, 0, 1]))])


def test_each_robot_is_inflated_by_its_own_radius(tmp_path):
    pixels = np.full((5, 15), 255)
    pixels[0, 7] = 0
    small, large = {"start": [0.25, 0.25]}, {"start": [0.25, 0.25], "radius": 0.2}
    moves = [robot.moves for robot in on_map(save(tmp_path, pixels), [small, large]).robots]
    assert moves == [((0, 1), (0, 1, 2), (1, 2)), ((0,), (), (2,))]
    with pytest.raises(InputError, match=r"not fit; the nearest free place is cell \(1.25, 0.25\)"):
        on_map(save(tmp_path, pixels), [small, large | {"start": [0.8, 0.25]}])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"image": "gone.pgm"}, "gone.pgm: cannot read it"),
        ({"image": "map.pgm.yaml"}, "not a PGM, PNG"),
        ({"resolution": None}, "missing key 'resolution'"),
        ({"origin": [0, 0]}, r"expected \[x, y, yaw\]"),
        ({"mode": "trinery"}, "did you mean 'trinary'"),
        ({"negat": 1}, "did you mean 'negate'"),
        ({"free_thresh": 0.9}, "not be above occupied_thresh"),
        ({"resolution": 1000}, "over the limit of 1,000,000; raise cell_size"),
    ],
)
def test_faults(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        on_map(save(tmp_path, GREYS, **keys))


@pytest.mark.parametrize("side", [9000, 99999])
def test_a_huge_image_is_refused_by_its_header(tmp_path, side):
    path = save(tmp_path, GREYS)
    (tmp_path / "map.pgm").write_text(f"P5 {side} {side} 255 ")
    with pytest.raises(InputError, match="limit of 64,000,000 pixels"):
        read_nav2_map(path)


@pytest.mark.parametrize("name", ["map.pgm", "map.png", "map.bmp", "map.jpg"])
@given(at=st.integers(0, 80), cut=st.integers(0, 3), noise=st.binary(max_size=3))
def test_any_damage_gives_a_map_or_our_error(tmp_path, name, at, cut, noise):
    path = save(tmp_path, GREYS, name)
    data = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(data[:at] + noise + data[at + cut :])
    with contextlib.suppress(InputError):
        assert read_nav2_map(path).occupancy.ndim == 2


def test_a_real_map_keeps_every_move_a_radius_from_its_obstacles(shared):
    import shapely

    floor = load_mission(shared / "missions" / "tb3_sandbox.yaml").floor
    moves = [floor.points[[a, b]] for a, targets in enumerate(floor.moves) for b in targets]
    assert len(floor.points) > 100
    assert shapely.distance(shapely.linestrings(moves), floor.obstacles).min() >= 0.105
