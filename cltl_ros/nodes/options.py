"""Typed, described and range-checked options, from which node parameters are made."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from cltl_ros.errors import InputError, Problem
from cltl_ros.spelling import unknown

Value = bool | int | float | str
V = TypeVar("V", bool, int, float, str)


@dataclass(frozen=True)
class Option:
    """A node parameter or launch argument. Its type is that of its default."""

    default: Value
    description: str
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    required: bool = False

    def read(self, given: object) -> Value:
        """Convert a parameter's value or an argument's text. Raises `ValueError` with the cause."""
        if isinstance(self.default, bool):
            if str(given).lower() not in ("true", "false"):
                raise ValueError(f"{given!r} is neither true nor false")
            return str(given).lower() == "true"
        if isinstance(self.default, str):
            return self._text(given)
        number = self._number(given)
        if isinstance(self.default, float):
            return number
        if not number.is_integer():
            raise ValueError(f"{given!r} is not a whole number")
        return int(number)

    def _text(self, given: object) -> str:
        if not isinstance(given, str | int) or isinstance(given, bool):
            raise ValueError(f"{given!r} is not text; put it in quotes")
        if any("\ud800" <= character <= "\udfff" for character in str(given)):
            raise ValueError(f"{given!r} is not UTF-8, and ROS takes nothing else")
        if self.choices and given not in self.choices:
            raise ValueError(f"{given!r} is not one of {', '.join(self.choices)}")
        if self.required and given == "":
            raise ValueError(f"it must be given ({self.description})")
        return str(given)

    def _number(self, given: object) -> float:
        try:
            number = float(str(given))
        except ValueError:
            raise ValueError(f"{given!r} is not a number") from None
        if not self.low <= number <= self.high:
            raise ValueError(f"{given!r} is not between {self.low:g} and {self.high:g}")
        return number


def option(default: V, description: str, *limits: float, **rules: Any) -> V:
    """Declare a dataclass field as an `Option`; `limits` are its lowest and highest values."""
    low, high = limits or (-math.inf, math.inf)
    described = Option(default, description, low, high, **rules)
    return dataclasses.field(default=default, metadata={"option": described})


def options_of(table: Any) -> dict[str, Option]:
    """Return the options of a dataclass whose fields were made by `option`."""
    return {field.name: field.metadata["option"] for field in dataclasses.fields(table)}


def read_options(
    options: Mapping[str, Option], given: Mapping[str, object], file: str | None = None
) -> dict[str, Value]:
    """Return every option's value. Raises `InputError` for all that are wrong or unknown."""
    values, problems = {}, []
    defaults = {name: known.default for name, known in options.items()}
    for name, value in {**defaults, **given}.items():
        if name not in options:
            problems.append(Problem(unknown("parameter", str(name), options), file))
            continue
        try:
            values[name] = options[name].read(value)
        except ValueError as error:
            problems.append(Problem(str(error), file, key=name))
    if problems:
        raise InputError(*problems)
    return values
