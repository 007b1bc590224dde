"""Finding the spans of a timetable: more time where robots get stuck, less where they wait."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from cltl_ros.mission.workspace import Floats, Ints
from cltl_ros.synthesis.milestones.negotiation import Negotiation, Result
from cltl_ros.synthesis.milestones.outline import Outline
from cltl_ros.synthesis.milestones.router import NoRouteError
from cltl_ros.synthesis.milestones.timetable import Timetable

_PROGRESS = 0.85
"""Trouble must fall to this share of its record to count as progress."""
_PATIENCE = 6
"""Rounds without progress, after which the timetable is changed."""
_GROWTH = 0.15
"""The least share by which a span with trouble grows."""
_FIRST_CUT, _LAST_CUT = 0.2, 0.05
"""The shares of the loop or prefix that shortening tries to drop."""
_SHORTENING = 25
"""The most that shortening takes, in routings of the whole fleet."""


def first_timetable(outline: Outline, horizon: int, rng: random.Random) -> Timetable:
    """Allow for travel and queues, cutting the queues first if the horizon is too short."""
    travel = np.array(outline.travel)
    spans = travel + np.ceil(outline.queues).astype(np.int64)
    for _ in range(spans.sum() - horizon):
        slack = (spans - travel).clip(0)
        spans[rng.choices(range(len(spans)), (slack if slack.any() else spans - 1).tolist())] -= 1
    return Timetable(outline.script, tuple(spans.tolist()))


def settle(
    talks: Negotiation, horizon: int, until: float, setbacks: int, report: Callable[[str], None]
) -> bool:
    """Negotiate, changing the timetable at each deadlock, and tell whether all trouble ended.

    It gives up at the effort `until`, or after so many `setbacks` in a row.
    """
    record, fruitless = math.inf, 0
    horizon = min(horizon, 4 * (len(talks.floor.sites) + talks.timetable.length))
    reported = -math.inf
    while True:
        if talks.effort.spent >= reported + 1:
            reported = talks.effort.spent
            report(f"routing the robots between milestones in {talks.timetable.length} steps")
        try:
            blame, least = _negotiate(talks, _PATIENCE, until)
        except NoRouteError as error:
            fruitless += 2 * (talks.timetable.length >= horizon)
            part = talks.timetable.in_loop == error.in_loop
            blame, growth = part / part.sum() + 0.1 / len(part), 2 * _GROWTH
            if not talks.floor.gaits[error.robot].can_wait:  # only some lengths of loop can close
                growth *= talks.rng.random() ** 3
        else:
            if least == 0:
                return True
            record, fruitless = (
                (least, 0) if least < _PROGRESS * record else (record, fruitless + 1)
            )
            growth = _GROWTH * (1 + math.log2(1 + least / len(talks.routes)))
        if fruitless >= setbacks or talks.effort.spent >= until:
            return False
        talks.retime(_stretch(talks, blame, growth, horizon))


def shorten(talks: Negotiation, until: float) -> Iterator[Result]:
    """Cut steps from the loop and the prefix by turns, while the robots can make up for them."""
    cuts = [(True, _FIRST_CUT), (False, _FIRST_CUT)]
    until = min(until, talks.effort.spent + _SHORTENING * talks.first_effort)
    while cuts and talks.effort.spent + talks.first_effort < until:
        in_loop, share = cuts.pop(0)
        part, saved = talks.timetable.in_loop == in_loop, talks.save()
        steps = math.ceil(share * part.sum())
        if (times := _cut(talks, part * 1.0, steps)).all():
            continue
        talks.retime(times)
        try:
            settled = _negotiate(talks, 2, until)[1] == 0
        except NoRouteError:
            settled = False
        if settled:
            cuts.append((in_loop, share))
            yield talks.result()
        else:
            talks.restore(saved)
            cuts += [(in_loop, share / 2)] * (steps > 1 and share > _LAST_CUT)


def _negotiate(talks: Negotiation, patience: int, until: float) -> tuple[Floats, int]:
    """Hold rounds until trouble ends or stops falling. Return where it was, and its least sum."""
    talks.route_pending()
    trouble = talks.trouble()
    least = record = int(trouble.sum())
    blame, stale = trouble.astype(np.float64), 0
    # Trouble all over the fleet is a lack of time, which further rounds cannot mend.
    while least and stale < (patience if least <= len(talks.routes) else 1):
        if talks.effort.spent >= until:
            break
        talks.round()
        trouble = talks.trouble()
        blame, least = 0.7 * blame + trouble, min(least, int(trouble.sum()))
        record, stale = (least, 0) if least < _PROGRESS * record else (record, stale + 1)
    return blame, least


def _stretch(talks: Negotiation, blame: Floats, growth: float, horizon: int) -> Ints:
    """Repeat steps in the spans that have trouble; at the horizon, take one from another span."""
    timetable, rng = talks.timetable, talks.rng
    span, steps = timetable.span_of, range(timetable.length)
    blame = blame.copy()
    for mark in timetable.marks[1:]:  # robots that miss a milestone need more time before it
        blame[mark - 1] += blame[mark] / 2
        blame[-1] += blame[mark] / 2 * (mark == timetable.loop_start)
    shares = np.add.reduceat(blame, timetable.marks)
    shares /= shares.max()
    if timetable.length >= horizon:
        step = rng.choices(steps, blame.tolist())[0]
        times = _cut(talks, (span != span[step]) / ((shares + 0.25) * timetable.spans)[span], 1)
        times[step] += not times.all()
        return times
    repeats = []
    for k in np.flatnonzero(shares >= 0.05).tolist():
        extra = growth * (timetable.spans[k] + 4 + 2 * talks.floor.mission.tau) * shares[k] ** 0.5
        # Mostly at random: repeating only the troubled steps would freeze a jam as it is.
        repeats += rng.choices(steps, ((5 + blame) * (span == k)).tolist(), k=math.ceil(extra) or 1)
    chosen = rng.sample(repeats, min(horizon - timetable.length, len(repeats)))
    return 1 + np.bincount(chosen, minlength=timetable.length)


def _cut(talks: Negotiation, weights: Floats, count: int) -> Ints:
    """Drop up to `count` steps, likelier those of high weight at which few robots move."""
    odds = weights / (0.1 + talks.activity()) ** 2
    odds[talks.timetable.marks] = 0
    luck = np.array([talks.rng.expovariate(1) for _ in odds])
    dropped = np.argsort(-odds / luck, kind="stable")[:count]
    times = np.ones(len(odds), dtype=np.int64)
    times[dropped[odds[dropped] > 0]] = 0
    return times
