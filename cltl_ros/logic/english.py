"""Reads formulas back in plain English. Brackets are kept wherever English would be ambiguous."""

from __future__ import annotations

from collections.abc import Callable

from cltl_ros.logic.formula import (
    Always,
    And,
    Atom,
    Binary,
    Const,
    Count,
    Eventually,
    Formula,
    Implies,
    Junction,
    Next,
    Not,
    Or,
    Release,
    Until,
)

Counted = Callable[[str | None], list[str]]
"""Gives the names of the robots in a group, of one robot, or of all robots for ``None``."""

_OPPOSITE = {">=": "<", ">": "<=", "<=": ">", "<": ">=", "==": "!="}
_THIRD_PERSON = {"are": "is", "reach": "reaches"}


def in_english(formula: Formula, counted: Counted) -> str:
    """Return one sentence that says what an outer formula, as parsed, asks of the fleet."""
    sentence = _Fleet(counted).say(formula)
    if not any(sentence.startswith(name + " ") for name in counted(None)):
        sentence = sentence[0].upper() + sentence[1:]
    return sentence + "."


class _Fleet:
    def __init__(self, counted: Counted) -> None:
        self.counted = counted

    def say(self, formula: Formula) -> str:
        match formula:
            case Count():
                return self.count(formula, formula.relation)
            case Not(Count() as count):
                return self.count(count, _OPPOSITE[count.relation])
            case Not(Eventually(arg)):
                return self.say(Always(Not(arg)))
            case Not(Not(arg)):
                return self.say(arg)
            case Not(arg):
                return f"it is not so that {self.part(arg)}"
            case Always(Eventually(arg)):
                return f"again and again, {self.part(arg)}"
            case Eventually(Always(arg)):
                return f"from some time on, {self.part(arg)}"
            case Always(Implies(left, Eventually(right))):
                return f"whenever {self.part(left)}, then or later {self.part(right)}"
            case Always(Implies(left, right)):
                return f"whenever {self.part(left)}, {self.part(right)}"
            case Always(arg):
                return f"at all times, {self.part(arg)}"
            case Eventually(arg):
                return f"at some time, {self.part(arg)}"
            case Next(arg):
                return f"at the next step, {self.part(arg)}"
            case Implies(left, right):
                return f"if {self.part(left)}, then {self.part(right)}"
        return _connect(formula, self.part)

    def part(self, formula: Formula) -> str:
        core = formula.arg if isinstance(formula, Not) else formula
        simple = isinstance(core, Count | Const)
        return self.say(formula) if simple else f"({self.say(formula)})"

    def count(self, count: Count, relation: str) -> str:
        names = self.counted(count.who)
        size, m = len(names), count.threshold.value(len(names))
        if relation in ("<", ">"):
            relation, m = relation + "=", m + (1 if relation == ">" else -1)
        nobody = m == 0 and relation in ("<=", "==")
        everybody = m == size and relation in (">=", "==")
        if names == [count.who] and (nobody or everybody):
            return f"{count.who} {_Robot(False).say(Not(count.inner) if nobody else count.inner)}"
        among = f" of {count.who}" if count.who else ""
        if nobody or everybody:
            return f"{'no' if nobody else 'every'} robot{among} {_Robot(False).part(count.inner)}"
        amount = {">=": "at least", "<=": "at most", "==": "exactly", "!=": "not exactly"}[relation]
        robots = "robot" if m == 1 else "robots"
        return f"{amount} {m} {robots}{among} {_Robot(m != 1).part(count.inner)}"


class _Robot:
    """Phrases an inner formula as what one robot, or each of several, does."""

    def __init__(self, plural: bool) -> None:
        self.plural = plural

    def say(self, formula: Formula) -> str:
        return self.idiom(formula) or self.literally(formula)

    def idiom(self, formula: Formula) -> str | None:
        verb = self.verb
        match formula:
            case Atom(region):
                return f"{verb('are')} in {region}"
            case Not(Atom(region)):
                return f"{verb('are')} outside {region}"
            case Always(Eventually(Atom(region))):
                return f"{verb('visit')} {region} again and again"
            case Eventually(Always(Atom(region))):
                return f"{verb('settle')} in {region} for good"
            case Always(Not(Atom(region))) | Not(Eventually(Atom(region))):
                return f"never {verb('enter')} {region}"
            case Always(Atom(region)):
                return f"{verb('stay')} in {region} for ever"
            case Eventually(Atom(region)):
                return f"eventually {verb('reach')} {region}"
            case Eventually(And((Atom(region), Eventually(Atom(then))))):
                return f"eventually {verb('reach')} {region} and after that {then}"
            case Const(value):
                return f"{verb('are')} {'anywhere' if value else 'nowhere'}"
        return None

    def literally(self, formula: Formula) -> str:
        subject = "they " if self.plural else "it "
        match formula:
            case Not(Not(arg)):
                return self.say(arg)
            case Not(arg):
                return f"{self.verb('fail')} the task ({self.say(arg)})"
            case Always(Eventually(arg)):
                return f"again and again {self.part(arg)}"
            case Eventually(Always(arg)):
                return f"from some time on {self.part(arg)}"
            case Always(arg):
                return f"at all times {self.part(arg)}"
            case Eventually(arg):
                return f"at some time {self.part(arg)}"
            case Next(arg):
                return f"at the next step {self.part(arg)}"
            case Implies(left, right):
                return f"if {subject}{self.part(left)}, {self.part(right)}"
        return _connect(formula, self.part, subject)

    def part(self, formula: Formula) -> str:
        compound = isinstance(formula, Binary | Junction)
        return f"({self.say(formula)})" if compound else self.say(formula)

    def verb(self, plural: str) -> str:
        return plural if self.plural else _THIRD_PERSON.get(plural, plural + "s")


def _connect(formula: Formula, part: Callable[[Formula], str], subject: str = "") -> str:
    match formula:
        case Const(value):
            return "anything goes" if value else "the impossible happens"
        case And(args) | Or(args):
            return (" and " if isinstance(formula, And) else " or ").join(map(part, args))
        case Until(left, right):
            return f"{part(left)} until {subject}{part(right)}, which must happen"
        case Release(left, right):
            return f"{part(right)} up to and including when {subject}{part(left)}, or else for ever"
    raise TypeError(formula)
