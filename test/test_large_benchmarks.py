from importlib import import_module
from pathlib import Path

import pytest
from milestone_support import planned
from support import mission


@pytest.fixture(autouse=True)
def benchmarks_on_the_path(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[1])


def test_generated_missions_repeat_and_load_on_every_map(shared):
    generator = import_module("benchmarks.generator_missions")
    maps = generator.maps_in(shared / "maps")
    drawn = [generator.draw_mission(maps, seed) for seed in range(len(maps))]
    assert drawn[1] == generator.draw_mission(maps, 1)
    assert {keys["workspace"]["map"] for keys in drawn} == set(map(str, maps))
    assert all(3 <= len(mission(**keys).robots) <= 100 for keys in drawn)


def test_the_hall_has_about_the_cells_asked_for_and_can_be_planned():
    task = mission(**import_module("benchmarks.scaling").shelved_hall(10, cells=1000, tau=1))
    assert 900 < len(task.floor.points) < 1100
    planned(task)
