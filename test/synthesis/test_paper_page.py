"""docs/paper.md must cover the paper, and name only code and tests that exist."""

import pkgutil
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
EQUATIONS, DEPARTURES = PAGE.split("## Corrections")


def numbers(text):
    cells = re.findall(r"^\| ([\d, ]+) \|", text, re.MULTILINE)
    return sorted(int(number) for cell in cells for number in cell.split(","))


def test_every_equation_and_correction_has_its_row():
    assert numbers(EQUATIONS) == list(range(1, 38))
    assert numbers(DEPARTURES) == list(range(1, 9))


def test_the_code_that_it_names_exists():
    names = re.findall(r"`(\w+(?:\.\w+)+)`", PAGE)
    assert names
    for name in names:
        assert callable(pkgutil.resolve_name(f"cltl_ros.{name}"))


def test_the_tests_that_it_names_exist():
    sources = "".join(p.read_text(encoding="utf-8") for p in (ROOT / "test").rglob("test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", PAGE))
    assert named
    assert named <= set(re.findall(r"^def (test_\w+)", sources, re.MULTILINE))
