"""Finding the durations of a timetable: more time where robots get stuck, less where they wait."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

import numpy as np

from cltl_ros.mission.workspace import Floats, Ints
from cltl_ros.synthesis.milestones.negotiation import Negotiation, Result
from cltl_ros.synthesis.milestones.outline import Outline
from cltl_ros.synthesis.milestones.router import NoRouteError
from cltl_ros.synthesis.milestones.timetable import Timetable
from cltl_ros.synthesis.milestones.traffic import P

_PROGRESS = 0.85
"""Trouble must fall to this share of its record to count as progress."""
_FRUITLESS = 4
"""Changes of timetable without progress, after which the outline is given up."""


def first_timetable(outline: Outline, horizon: int, rng: random.Random) -> Timetable:
    """Allow for travel and queues, cutting the queues first if the horizon is too short."""
    travel, loop = np.array(outline.travel), outline.script.loop
    spans = travel + np.ceil(np.array(outline.queues) * P["Q"]).astype(int)
    lead = 0
    while spans.sum() > horizon:
        slack = (spans - travel).clip(0)
        spans[rng.choices(range(len(spans)), (slack if slack.any() else spans - 1).tolist())] -= 1
        lead += 1
    # Starting the loop before its first milestone lets the prefix share the loop's last transit.
    lead = rng.randint(0, min(lead, int(spans[-1]) - 1) * int(P.get("LEAD", 1)))
    spans[-1] -= lead
    return Timetable(outline.script, (*spans[:loop].tolist(), lead, *spans[loop:].tolist()))


def settle(talks: Negotiation, horizon: int, until: float) -> bool:
    """Negotiate, changing the timetable at each deadlock. Tell whether all trouble ended."""
    record, fruitless = math.inf, 0
    while talks.effort.spent < until and fruitless < P.get("FR", _FRUITLESS):
        timetable = talks.timetable
        try:
            blame, least = _negotiate(talks, int(P["PAT"]), until)
        except NoRouteError as error:
            if timetable.length == horizon and (fruitless := fruitless + 1) > 1:
                return False
            in_loop = np.arange(timetable.length) >= timetable.loop_start
            blame, growth = (
                np.where(
                    in_loop == error.in_loop,
                    1 / (in_loop == error.in_loop).sum(),
                    0.1 / len(in_loop),
                ),
                0.25,
            )
            growth *= talks.floor.gaits[error.robot].can_wait or talks.rng.random() ** 3
            if timetable.length > 4 * len(talks.floor.sites) + 4 * sum(talks.outline.travel):
                return False
        else:
            if least == 0:
                return True
            record, fruitless = (
                (least, 0) if least < _PROGRESS * record else (record, fruitless + 1)
            )
            growth = P["G"] * (2 if least > len(talks.routes) else 1)
        talks.retime(_stretch(talks, blame, growth, horizon))
    return False


def shorten(talks: Negotiation, until: float) -> Iterator[Result]:
    """Cut steps from the loop and the prefix while the robots can make up for them."""
    shares = {True: 0.2, False: 0.2}
    while shares and talks.effort.spent + talks.round_effort < until:
        for in_loop, share in list(shares.items()):
            timetable, saved = talks.timetable, talks.save()
            part = (np.arange(timetable.length) >= timetable.loop_start) == in_loop
            times = _cut(talks, part * 1.0, math.ceil(share * part.sum()))
            if times.all():
                del shares[in_loop]
                continue
            talks.retime(times)
            try:
                settled = _negotiate(talks, int(P.get("SPAT", 2)), until)[1] == 0
            except NoRouteError:
                settled = False
            if settled:
                yield talks.result()
            else:
                talks.restore(saved)
                shares[in_loop] /= 2
                if share * part.sum() <= 1 or share < 0.05:
                    del shares[in_loop]
            if talks.effort.spent + talks.round_effort >= until:
                return


def _negotiate(talks: Negotiation, patience: int, until: float) -> tuple[Floats, int]:
    """Hold rounds until trouble ends or stops falling. Return where it was, and its least sum."""
    talks.route_pending()
    trouble = talks.trouble()
    blame, least, stale, record = trouble * 1.0, int(trouble.sum()), 0, trouble.sum()
    log = [least]
    while least and talks.effort.spent < until:
        # Trouble all over the fleet is a lack of time, which further rounds cannot mend.
        if stale >= (patience if least <= len(talks.routes) else min(patience, 2)):
            break
        talks.round()
        trouble = talks.trouble()
        blame, least = blame * 0.7 + trouble, min(least, int(trouble.sum()))
        record, stale = (least, 0) if least < _PROGRESS * record else (record, stale + 1)
        log.append(int(trouble.sum()))
    talks.effort.control.report(f"{talks.timetable.spans} {talks.effort.spent:.2f} {log}")
    return blame, least


def _stretch(talks: Negotiation, blame: Floats, growth: float, horizon: int) -> Ints:
    """Repeat steps in the spans that have trouble; at the horizon, take them from the others."""
    timetable, rng = talks.timetable, talks.rng
    blame = blame.copy()
    for mark in timetable.marks[1:]:  # robots that miss a milestone need more time before it
        blame[mark - 1] += blame[mark] / 2
        blame[-1] += blame[mark] / 2 * (mark == timetable.loop_start)
    span = timetable.span_at(np.arange(timetable.length))
    shares = np.bincount(span, blame)
    repeats = []
    for k in np.flatnonzero(shares >= shares.max() / 20).tolist():
        extra = growth * (timetable.spans[k] + 4) * math.sqrt(shares[k] / shares.max())
        weights = (blame + 0.1) * (span == k)
        repeats += rng.choices(range(len(span)), weights.tolist(), k=max(1, math.ceil(extra)))
    if room := horizon - timetable.length:
        chosen = rng.sample(repeats, min(room, len(repeats)))
        return 1 + np.bincount(chosen, minlength=len(span))
    step = rng.choices(range(len(span)), blame.tolist())[0]
    times = _cut(
        talks, (span != span[step]) / (shares[span] + shares.max() / 4) / np.bincount(span)[span], 1
    )
    times[step] += not times.all()
    return times


def _cut(talks: Negotiation, weights: Floats, count: int) -> Ints:
    """Drop up to `count` steps, likelier those of high weight at which few robots move."""
    timetable = talks.timetable
    odds = weights / (0.1 + talks.activity()) ** 2
    odds[timetable.events[:-1]] = 0
    luck = np.array([talks.rng.expovariate(1) for _ in odds])
    dropped = np.argsort(-odds / luck, kind="stable")[:count]
    times = np.ones(timetable.length, dtype=np.int64)
    times[dropped[odds[dropped] > 0]] = 0
    return times
