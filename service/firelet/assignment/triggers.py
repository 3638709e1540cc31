"""Trigger points: the sizes at the next report past which more resources are worth sending.

The size then tells which members the fire is likely to be. Within a member, the runs that are largest at the report are
taken to be those that escape.
"""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from firelet.assignment.attack import Attack
from firelet.assignment.orders import Counts, Search
from firelet.common.arrays import Floats
from firelet.containment.resources import ResourceGroup, chosen

LEVELS = np.array([0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.98])  # of the size at the report, which may be triggers
ORDERS = 40  # that are tried for each class of size
_RARE = 0.005


class Trigger(NamedTuple):
    size: float  # in the request's unit
    chance: float
    escape: Floats  # if the fire is over that size, and nothing is added
    send: Counts  # beside the order, with whatever a lower trigger sends
    escape_if_sent: Floats
    groups: list[ResourceGroup]  # those that it sends, as they would come


def find_triggers(attack: Attack, order: Counts, review: float) -> list[Trigger]:
    """Resources that are called at the review take as long to come as they would now."""
    assessment = attack.assessment
    at_work = attack.groups(order)
    model, unit = assessment.model.rough.split_at(at_work, review), assessment.incident.system.size
    left = tuple(most - sent for most, sent in zip(attack.everything, order, strict=True))
    later = [
        replace(group, arrival=group.arrival + wait, end=group.end + wait)
        for group in attack.offered
        for wait in [review - min(group.arrival, assessment.incident.age)]
    ]
    hour = np.array([review])
    likely = model.outlook(at_work, hour, np.zeros(0, np.int64), LEVELS)[1][0]
    sizes = sorted({float(f"{size:.2g}") for size in unit.from_internal(likely)})
    sizes = [size for size in sizes if model.births_to(unit.to_internal(size))]
    if not any(left) or not sizes:
        return []
    births = np.array([model.births_to(unit.to_internal(size) * (1 + 1e-9)) for size in sizes])
    over = np.column_stack([model.chances(at_work, hour, births).by_member, np.zeros(len(model.members.weights))])
    chances = model.members.weights @ over

    @cache
    def jointly(more: Counts) -> Floats:
        """Return the chance of being over each size at the review and of escaping, as [size, threshold]."""
        escape = assessment.outcome([*at_work, *chosen(later, more)], model).by_member
        return np.asarray(np.tensordot(model.members.weights, np.minimum(over[:, :, None], escape[:, None]), 1))

    def best_for(first: int) -> Counts:
        share = chances[first] - chances[first + 1]
        search = Search(left, goal, lambda more: (jointly(more)[first] - jointly(more)[first + 1]) / share, ORDERS)
        search.run()
        return search.best()

    goal = replace(attack.goal, ground=())
    triggers = []
    sent = attack.nothing
    for index, size in enumerate(sizes):
        if chances[index] - chances[index + 1] >= _RARE and (more := tuple(map(max, sent, best_for(index)))) != sent:
            sent = more
            before, after = (jointly(counts)[index] / chances[index] for counts in (attack.nothing, sent))
            triggers.append(
                Trigger(size, float(chances[index]), before.clip(0, 1), sent, after.clip(0, 1), chosen(later, sent))
            )
    return triggers
