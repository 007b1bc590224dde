from milestone_support import planned
from support import mission

from benchmarks.generator_missions import draw_mission, maps_in
from benchmarks.scaling import shelved_hall


def test_generated_missions_repeat_and_load_on_every_map(shared):
    maps = maps_in(shared / "maps")
    drawn = [draw_mission(maps, seed) for seed in range(len(maps))]
    assert drawn[1] == draw_mission(maps, 1)
    assert {keys["workspace"]["map"] for keys in drawn} == set(map(str, maps))
    assert all(3 <= len(mission(**keys).robots) <= 100 for keys in drawn)


def test_the_hall_has_about_the_cells_asked_for_and_can_be_planned():
    task = mission(**shelved_hall(robots=10, cells=1000, tau=1))
    assert 900 < len(task.floor.points) < 1100
    planned(task)
