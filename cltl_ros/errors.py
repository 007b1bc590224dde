"""The errors that users see, each with the exit status of the ``cltl`` command."""

from __future__ import annotations

from dataclasses import dataclass


class CltlError(Exception):
    """Base of every error whose message is written for the user."""

    exit_status = 2


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input, and as much as is known of where it is."""

    cause: str
    file: str | None = None
    line: int | None = None
    key: str | None = None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, self.key, self.cause) if part)


class InputError(CltlError):
    """A file, formula or option is wrong. ``problems`` lists everything that was found."""

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NoPlanError(CltlError):
    """It was proved that no plan exists within the limits that the message states."""

    exit_status = 1


class UndecidedError(CltlError):
    """Nothing was proved either way: time ran out, a solver failed or a method gave up."""

    exit_status = 3


class RefutedError(CltlError):
    """A stored plan does not satisfy its mission."""

    exit_status = 1
