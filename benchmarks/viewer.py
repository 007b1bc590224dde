"""How smoothly a page from ``cltl view`` plays, in headless Chromium without a GPU."""

import argparse
import shutil
import statistics
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.measure import table

FRAME_GAPS = """(seconds) => new Promise((done) => {
  const times = [];
  const frame = (now) => {
    if (!viewer.playing) viewer.play(true);
    times.push(now);
    if (now - times[0] < seconds * 1000) requestAnimationFrame(frame);
    else done(times.slice(1).map((time, k) => time - times[k]));
  };
  requestAnimationFrame(frame);
})"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu"]
        )
        page = browser.new_page(viewport={"width": 1360, "height": 860})
        page.goto(arguments.page.resolve().as_uri())
        robots = page.evaluate("viewer.data.robots.length")
        gaps = page.evaluate(FRAME_GAPS, arguments.seconds)
    row = (robots, f"{1000 / statistics.mean(gaps):.0f}", f"{max(gaps):.0f} ms")
    table(("Robots", "Frames a second", "Longest frame"), [row])


if __name__ == "__main__":
    main()
