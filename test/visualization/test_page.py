"""The page, in a real browser that has no network."""

import os
import random
import shutil
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from support import cell_plan, mission, sketch, sketch_keys

from cltl_ros.verification.runs.trace import Trace
from cltl_ros.visualization.export import export
from cltl_ros.visualization.story import Story

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
SPEC = {"patrol": "G F [a, 1]", "alone": "G ![a, 2]", "each": "[G F a, N]"}
FLEET = sketch([".a", ".a"], [(0, 0), (0, 1)], SPEC, tau=1)
PLAN = cell_plan(
    ([(int(k == 1), 0) for k in range(6)], 0), ([(int(k == 4), 1) for k in range(6)], 0)
)


@pytest.fixture(scope="module")
def tab():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser.new_context(offline=True).new_page()
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Open a story. Any script error, console message or request fails the test."""
    trouble = []
    listeners = {
        "pageerror": lambda error: trouble.append(error),
        "console": lambda message: trouble.append(message.text),
        "request": lambda request: request.is_navigation_request() or trouble.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_story(story):
        export(story, tmp_path / "page.html")
        tab.goto((tmp_path / "page.html").as_uri())
        return tab

    yield open_story
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert trouble == []


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def badges(page):
    return page.locator("#clauses .badge").all_inner_texts()


def picture(page):
    return page.evaluate("document.querySelector('canvas').toDataURL()")


def test_keys_step_through_counts_and_clause_states(show):
    page = show(Story.of_plan(FLEET, PLAN))
    assert page.inner_text("#headline") == "proved at tau 1"
    assert page.inner_text("#gauges .marks") == "≥ 1, ≤ 1"
    assert (page.inner_text(".count"), badges(page)) == (
        "0",
        ["pending", "holds", "pending · 0 of 2"],
    )
    start = picture(page)
    press(page, "ArrowRight")
    assert page.inner_text(".count") == "1"
    assert badges(page) == ["met · now", "holds", "pending · 1 of 2"]
    assert picture(page) != start
    press(page, "End", "ArrowLeft")
    assert (page.inner_text("#clock"), badges(page)[2]) == ("step 5 of 6", "met")
    press(page, "Home", "+", "0")
    assert picture(page) == start


def test_it_plays_to_the_end_and_scrubs(show):
    page = show(Story.of_plan(FLEET, PLAN))
    page.select_option("#speed", "30")
    press(page, "Space")
    page.get_by_text("step 6 of 6").wait_for()
    page.get_by_role("button", name="Play").wait_for()
    page.fill("#scrub", "4")
    assert (page.inner_text("#clock"), page.inner_text(".count")) == ("step 4 of 6", "1")


def test_delays_shift_a_robot_and_stay_within_tau(show):
    page = show(Story.of_plan(FLEET, PLAN))
    press(page, "ArrowRight", "d")
    assert page.inner_text(".count") == "0"
    press(page, "ArrowRight")
    assert page.inner_text(".count") == "1"
    press(page, "d")
    assert page.input_value("#delay") == "0"
    press(page, "s")
    assert set(page.evaluate("viewer.delays")) <= {0, 1}


def test_a_delay_breaks_a_plan_that_is_not_robust(show):
    page = show(Story.of_plan(replace(FLEET, tau=3), PLAN))
    assert "clause alone: refuted" in page.inner_text("#notices")
    page.fill("#delay", "3")
    page.fill("#scrub", "4")
    assert badges(page)[1] == "violated · at step 4"


def test_a_counterexample_opens_where_it_goes_wrong(show):
    page = show(Story.of_plan(replace(FLEET, tau=3), PLAN).refuted("alone"))
    assert page.inner_text(".count") == "2"
    assert badges(page)[1].startswith("violated")
    assert page.is_hidden("#delays")


def test_the_pages_logic_agrees_with_the_verifier(show):
    choose = random.Random(1).choice

    def formula(depth):
        if depth == 0:
            return f"[{choose(['a', '!a', 'F a', 'G F a', 'X a', 'a U !a'])}, {choose('12')}]"
        left, right = formula(depth - 1), formula(choose(range(depth)))
        return choose([f"{choose('!XFG')} {left}", f"({left} {choose('UR&|')} {right})"])

    fleet = sketch([".a", ".a"], [(0, 0), (0, 1)], {f"c{n}": formula(3) for n in range(150)})
    plan = cell_plan(([(0, 0), (1, 0), (0, 0)], 1), ([(0, 1), (0, 1), (0, 1), (1, 1), (1, 1)], 2))
    story = Story.of_plan(fleet, plan)
    page = show(story)
    press(page, "End")
    refuted = [verdict == "refuted" for verdict in story.states(0).values()]
    assert [badge.startswith("violated") for badge in badges(page)] == refuted
    assert 30 < sum(refuted) < 120


def test_a_run_shows_what_was_measured_and_not_what_was_planned(show):
    steps = np.linspace(0, 2, 41)
    poses = np.zeros((41, 2, 3))
    poses[..., 0], poses[..., 1] = 0.5 + np.minimum(steps, 1)[:, None], (0.5, 1.5)
    page = show(Story.of_run(FLEET, replace(PLAN, step_duration=5.0), Trace(steps * 5, poses)))
    assert page.inner_text("#headline") == "run failed"
    press(page, "End")
    assert page.inner_text(".count") == "2"
    assert badges(page)[1].startswith("violated")
    press(page, "Home")
    assert (page.inner_text(".count"), badges(page)[1]) == ("0", "holds")


def test_names_stay_text(show):
    name = "</script></title><img src=x onerror=alert(1)><!--$data '&amp;"
    keys = sketch_keys([".."], [(0, 0)], {name: f'F ["{name}", 1]'}, name=name)
    page = show(Story(mission(**keys | {"regions": {name: {"box": [1, 0, 2, 1]}}})))
    texts = [page.inner_text(where) for where in ("h1", "#gauges .name", "#clauses .name")]
    assert [text.split("\n")[0] for text in (page.title(), *texts)] == [name] * 4
    assert page.locator("img").count() == 0


def test_a_hundred_robots_whose_loops_never_line_up(show):
    fleet = sketch([".a"] * 100, [(0, y) for y in range(100)], "[G F a, N]", tau=1)
    plan = cell_plan(*(([(0, y), *[(1, y)] * (y + 1)], 0) for y in range(100)))
    page = show(Story.of_plan(fleet, plan))
    press(page, "ArrowRight")
    assert (page.inner_text(".count"), badges(page)) == ("100", ["met"])
