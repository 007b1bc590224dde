"""The values of a YAML file. Scalars stay text until the reader says what it expects."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from cltl_ros import spelling
from cltl_ros.errors import InputError, Problem

T = TypeVar("T")
D = TypeVar("D")

_MOST_PROBLEMS = 50
_LONGEST_NAME = 200
_NOTHING = ("", "~", "null", "Null", "NULL")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


@dataclass
class Source:
    """A file that is being read, and all that has been found wrong with it so far."""

    path: Path | None
    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return str(self.path or "mission")

    def note(self, error: InputError) -> None:
        """Record an error and go on, unless there are already too many."""
        self.problems.extend(error.problems)
        if len(self.problems) > _MOST_PROBLEMS:
            raise _TooManyProblemsError(
                *self.problems[:_MOST_PROBLEMS], Problem("too many errors; stopping", self.name)
            )

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Record an `InputError` from the block, and carry on after the block."""
        try:
            yield
        except _TooManyProblemsError:
            raise
        except InputError as error:
            self.note(error)

    def raise_problems(self) -> None:
        """Raise everything recorded, in the order of the file, if there is anything."""
        if self.problems:
            unique = dict.fromkeys(self.problems)
            raise InputError(*sorted(unique, key=lambda p: (p.file != self.name, p.line or 0)))


class _TooManyProblemsError(InputError):
    pass


@dataclass(slots=True, eq=False)
class Value:
    """A scalar, list or mapping, with where it stands. Its readers raise `InputError`."""

    content: str | list[Value] | dict[str, Value]
    source: Source
    line: int
    parent: Value | None = None
    label: str | int = ""
    plain: bool = False
    """Whether it is a scalar without quotes."""

    @property
    def key(self) -> str:
        """Its place in the file, such as ``robots[2].start``."""
        above = self.parent.key if self.parent else ""
        if isinstance(self.label, int):
            return f"{above}[{self.label}]"
        label = self.label if spelling.is_legible(self.label) else spelling.quoted(self.label)
        return f"{above}.{label[:60]}" if above else label[:60]

    @property
    def absent(self) -> bool:
        return self.plain and self.content in _NOTHING

    def error(self, cause: str) -> InputError:
        return InputError(Problem(cause, self.source.name, self.line, self.key))

    def complain(self, cause: str) -> None:
        """Record an error here, and let the caller go on."""
        self.source.note(self.error(cause))

    def warn(self, cause: str) -> None:
        self.source.warnings.append(str(self.error(cause)))

    def expected(self, what: str) -> InputError:
        if isinstance(self.content, str):
            found = spelling.quoted(self.content) if self.content else "nothing"
        elif isinstance(self.content, list):
            found = f"a list of {len(self.content)}"
        else:
            found = "a mapping"
        return self.error(f"expected {what}, found {found}")

    def text(self, what: str = "text") -> str:
        if not isinstance(self.content, str):
            raise self.expected(what)
        return self.content

    def name(self) -> str:
        return self.checked_name(spelling.canonical(self.text("a name")))

    def checked_name(self, name: str) -> str:
        if not 0 < len(name) <= _LONGEST_NAME or not spelling.is_legible(name):
            raise self.error(f"a name has 1 to {_LONGEST_NAME} printable characters")
        return name

    def file(self) -> Path:
        """Read a path, which is relative to the file that holds it."""
        written = self.text("a path").strip()
        if not written or not spelling.is_legible(written):
            raise self.expected("a path")
        folder = self.source.path.parent if self.source.path else Path()
        return folder / os.path.expanduser(written.replace("\\", "/"))

    def choice(self, *options: str) -> str:
        word = self.text(" or ".join(options)).strip().lower()
        if word not in options:
            raise self.error(spelling.unknown("value", word, options))
        return word

    def flag(self) -> bool:
        word = self.text("true or false").strip().lower()
        if word not in _FLAGS:
            raise self.expected("true or false")
        return _FLAGS[word]

    def number(self, low: float = -math.inf, high: float = math.inf) -> float:
        try:
            number = spelling.number(self.text("a number"))
        except ValueError as error:
            raise self.error(str(error)) from None
        if not low <= number <= high:
            upper = f"to {high:g}" if high < math.inf else "up"
            raise self.expected(f"a number from {low:g} {upper}")
        return number

    def positive(self) -> float:
        if self.number() < 1e-6:
            raise self.expected("a number above zero (at least 1e-6)")
        return self.number()

    def whole(self, low: int, high: int) -> int:
        number = self.number()
        if not (number.is_integer() and low <= number <= high):
            raise self.expected(f"a whole number from {low} to the limit of {high:,}")
        return int(number)

    def items(self, what: str = "a list") -> list[Value]:
        if not isinstance(self.content, list):
            raise self.expected(what)
        return self.content

    def one_or_more(self) -> list[Value]:
        """Read a list, for which a single item may stand."""
        return self.content if isinstance(self.content, list) else [self]

    def numbers(self, form: str, *lengths: int) -> tuple[float, ...]:
        """Read a list of numbers, of one of the lengths; `form` shows it, as ``[x, y]``."""
        if len(self.items(form)) not in lengths:
            raise self.expected(form)
        return tuple(item.number() for item in self.items())

    def entries(self, what: str = "a mapping") -> dict[str, Value]:
        if not isinstance(self.content, dict):
            raise self.expected(what)
        return self.content

    def fields(self, known: Collection[str], strict: bool = True) -> Fields:
        """Read a mapping with fixed keys. Other keys are errors, or ignored if not `strict`."""
        entries = self.entries(f"a mapping with keys among {', '.join(known)}")
        misspelt = set()
        for key, value in entries.items():
            if strict and key not in known:
                hint = "; put a space after the colon" if ":" in key else ""
                value.complain(spelling.unknown("key", key, known) + hint)
                misspelt.add(spelling.closest(key, known))
        present = {k: v for k, v in entries.items() if k in known and not v.absent}
        if "name" in known and "name" in entries and entries["name"].content:
            present["name"] = entries["name"]  # something may well be called "null"
        return Fields(self, present, misspelt)


@dataclass(slots=True)
class Fields:
    """The keys of one mapping."""

    owner: Value
    present: dict[str, Value]
    misspelt: set[str | None]

    def __contains__(self, key: str) -> bool:
        return key in self.present

    def __getitem__(self, key: str) -> Value:
        """Return a required value."""
        if key in self.present:
            return self.present[key]
        if key in self.misspelt:
            raise InputError  # with no problem of its own: the misspelling is already recorded
        raise self.owner.error(f"missing key {key!r}")

    def get(self, key: str, read: Callable[[Value], T], default: D) -> T | D:
        """Read an optional value. A wrong one is recorded, and the default stands in for it."""
        if key in self.present:
            with self.owner.source.collecting():
                return read(self.present[key])
        return default

    def need(self, key: str, read: Callable[[Value], T]) -> T | None:
        """Read a required value. A wrong or missing one is recorded, and gives ``None``."""
        with self.owner.source.collecting():
            return read(self[key])
        return None

    def refuse(self, keys: Collection[str], cause: str) -> None:
        """Record an error for each of these keys that is present."""
        for key in keys:
            if key in self.present:
                self.present[key].complain(cause)

    def one_of(self, keys: Collection[str]) -> str:
        """Return which of these keys is present; exactly one must be."""
        given = [key for key in keys if key in self.present]
        if len(given) == 1:
            return given[0]
        if not given and self.misspelt.intersection(keys):
            raise InputError
        found = f", not {' and '.join(given)}" if given else ""
        raise self.owner.error(f"give exactly one of {', '.join(keys)}{found}")
