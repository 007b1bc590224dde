"""Builds `Value` trees from YAML events, within limits.

PyYAML's own loaders would turn the name ``on`` into a boolean, keep the last of two equal keys,
forget lines, and overflow the C stack on deep nesting.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import yaml

from cltl_ros import spelling
from cltl_ros.errors import InputError, Problem
from cltl_ros.limits import MAX_YAML_DEPTH, MAX_YAML_NODES
from cltl_ros.mission.values import Source, Value

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TEXT_PER_VALUE = 64
"""Long text counts as several values, so that aliases cannot multiply it for free."""
_MERGE = "<<"
_QUOTE_HINT = "a formula that begins with [ or ! needs quotes around it"


def read_document(text: str, source: Source) -> Value:
    """Return the one document of a YAML text. Duplicate keys are recorded in `source`.

    Raises `InputError` for bad syntax, for an empty text, and past the limits of size and depth.
    """
    composer, text = _Composer(source), prepared(text, source)
    try:
        for event in yaml.parse(text, Loader=_Loader):
            composer.take(event)
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(*source.problems, _syntax_problem(error, text, source)) from None
    documents = [document for document in composer.documents if not document.absent]
    if not documents:
        raise InputError(Problem("the file is empty", source.name))
    if len(documents) > 1:
        raise documents[1].error("a second YAML document begins here; keep one to a file")
    return documents[0]


def prepared(text: str, source: Source) -> str:
    """Refuse at a glance a text that is far too long, and undo what copying from the web adds."""
    if max(text.count("\n"), text.count(",")) > MAX_YAML_NODES:
        cause = f"over the limit of {MAX_YAML_NODES:,} lines or values"
        raise InputError(Problem(cause, source.name))
    return re.sub(r"(?m)^```\w* *$", "", text.replace("\N{NO-BREAK SPACE}", " "))


@dataclass(slots=True)
class _Open:
    """A list or mapping whose end has not come yet."""

    value: Value
    anchor: str | None
    size_before: int
    key: Value | None = None
    merged: list[Value] = field(default_factory=list)


class _Composer:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.documents: list[Value] = []
        self.stack: list[_Open] = []
        self.anchors: dict[str | None, tuple[Value, int]] = {}
        self.size = 0
        """Values so far, counting what each alias stands for."""

    def take(self, event: yaml.Event) -> None:
        if isinstance(event, yaml.ScalarEvent):
            size = 1 + len(event.value) // _TEXT_PER_VALUE
            value = self.add(event.value, event, size)
            value.plain = not event.style
            self.check_tag(value, event.tag)
            self.anchors[event.anchor] = (value, size)
        elif isinstance(event, yaml.CollectionStartEvent):
            value = self.add([] if isinstance(event, yaml.SequenceStartEvent) else {}, event, 1)
            self.check_tag(value, event.tag)
            self.stack.append(_Open(value, event.anchor, self.size - 1))
            if len(self.stack) > MAX_YAML_DEPTH:
                raise self.error(event, f"nested deeper than the limit of {MAX_YAML_DEPTH}")
        elif isinstance(event, yaml.CollectionEndEvent):
            self.close(self.stack.pop())
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"the alias *{event.anchor} has no finished anchor above")
            original, size = self.anchors[event.anchor]
            self.add(original.content, event, size).plain = original.plain

    def add(
        self, content: str | list[Value] | dict[str, Value], event: yaml.Event, size: int
    ) -> Value:
        self.size += size
        if self.size > MAX_YAML_NODES:
            limit = f"the limit of {MAX_YAML_NODES:,} values"
            raise self.error(event, f"the file, with its aliases expanded, is over {limit}")
        value = Value(content, self.source, _line(event))
        if not self.stack:
            self.documents.append(value)
            return value
        top = self.stack[-1]
        value.parent, siblings = top.value, top.value.content
        if isinstance(siblings, list):
            value.label = len(siblings)
            siblings.append(value)
        elif top.key is None:
            top.key = value
        else:
            self.enter(top, top.key, value)
            top.key = None
        return value

    def enter(self, mapping: _Open, key: Value, value: Value) -> None:
        value.label = label = spelling.canonical(key.text("a name as the key"))
        value.line = key.line
        entries = mapping.value.entries()
        if label == _MERGE and key.plain:
            mapping.merged.append(value)
        elif label in entries:
            first = entries[label].line
            value.complain(f"duplicate key, first given on line {first}; rename or remove one")
        else:
            entries[label] = value

    def close(self, done: _Open) -> None:
        for merge in done.merged:
            for other in merge.one_or_more():
                for key, value in other.entries("a mapping to merge").items():
                    done.value.entries().setdefault(key, value)
        self.anchors[done.anchor] = (done.value, self.size - done.size_before)

    def check_tag(self, value: Value, tag: str | None) -> None:
        if tag is not None and not re.fullmatch(r"tag:yaml\.org,2002:\w+", tag):
            raise value.error(f"YAML takes {spelling.quoted(tag)} for a tag; {_QUOTE_HINT}")

    def error(self, event: yaml.Event, cause: str) -> InputError:
        return InputError(Problem(cause, self.source.name, _line(event)))


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 0


def _syntax_problem(error: Exception, text: str, source: Source) -> Problem:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        odd = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        number = text.count("\n", 0, odd.start()) + 1 if odd else None
        return Problem("not valid YAML: it holds a control character", source.name, number)
    mark = error.problem_mark
    line = "".join(text.split("\n", mark.line + 1)[mark.line : mark.line + 1])
    cause = f"not valid YAML at column {mark.column + 1}: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line != mark.line:
        cause += f" ({error.context} from line {error.context_mark.line + 1})"
    if re.match(r" *\t", line):
        cause += "; indent with spaces, not tabs"
    elif re.search(r"!|\]\s*(?:[&|UR]|->)|[FG]\s*\[", line):
        cause += f"; {_QUOTE_HINT}"
    return Problem(cause, source.name, mark.line + 1)
