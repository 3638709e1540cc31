"""The result of `basing`."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from firelet.advice import on_report
from firelet.advisories.deployments import shared_dangers
from firelet.advisories.rosters import ASSUMED, DAYS, FAR, MODELLED, Simulated
from firelet.advisories.rules import Advisory, gravest_first, of_fire
from firelet.assignment.assessment import Assessment
from firelet.assignment.basing import Based, Basing
from firelet.assignment.placing import Search
from firelet.common.arrays import Floats
from firelet.common.figures import plain
from firelet.common.payloads import Json
from firelet.common.places import kilometres
from firelet.common.wording import amount, in_words, two_digits
from firelet.containment.resources import WIND_LIMIT
from firelet.intake.basing import Tomorrow
from firelet.results.advisories import advised
from firelet.results.outcomes import looked_up
from firelet.results.replay import TABLES, under_returns
from firelet.schemas.basing import BasingResult
from firelet.shifts.tables import HORIZON

_LACKING = "A zone is for one typical start, whose fuel or weather was not given and is assumed in {}."


def _placements(question: Tomorrow, based: Based) -> list[Json]:
    request = question.request
    units = np.arange(len(request.available)).repeat([unit.count for unit in request.available]).tolist()
    counts = Counter(zip(units, based.placement.tolist(), strict=True))
    return [
        {"id": unit.id, "base": request.bases[base].id, "count": count, "home": unit.home}
        for (index, base), count in sorted(counts.items())
        for unit in [request.available[index]]
    ]


def _by_zone(basing: Basing, values: Floats) -> Floats:
    return np.asarray(np.bincount(basing.drawn.starts.table, values) / np.bincount(basing.drawn.starts.table))


def _zones(question: Tomorrow, basing: Basing, based: Based) -> list[Json]:
    zones = [
        zone.model_dump(include={"id", "latitude", "longitude", "radius", "count"}) for zone in question.stated_zones
    ]
    for ending, days in (("", based.days), ("_at_home", based.at_home)):
        chances = np.column_stack([_by_zone(basing, column) for column in days.escape.T]).clip(0, 1)
        rows = zip(zones, question.fires, _by_zone(basing, days.response), chances, strict=True)
        for zone, (incident, _, _), hours, own in rows:
            pairs = zip(incident.stakes.thresholds, own, strict=False)
            zone[f"response_minutes{ending}"] = 60 * hours
            zone[f"escape{ending}"] = [{"threshold": plain(size), "probability": chance} for size, chance in pairs]
    return zones


def _one_more(question: Tomorrow, search: Search) -> list[Json]:
    found = [(question.singles[like], *search.one_more(like)) for like in question.likes]
    return [
        {"kind": unit.kind or unit.id, "like": unit.id, "base": question.request.bases[base].id, "saves": saves}
        for unit, base, saves in sorted(found, key=lambda entry: -entry[2])
    ]


def _summary(fields: Json, advisories: Sequence[Advisory], is_forced: bool) -> Iterator[str]:
    yield from (one.text for one in advisories[:2] if one.severity == "danger")
    yield from (f"{one.text} Such a fire counts as 72 hours." for one in advisories if one.code == "unreached")
    if is_forced:
        yield "Some units must move, since their homes lack room or are not among their bases."
        yield "So the figures with every unit at home are only for comparison."
    moves = [one for one in fields["placements"] if one["base"] != one["home"]]
    now, before = (f"{fields[name]:,.0f}" for name in ("response_minutes", "response_minutes_at_home"))
    if not moves:
        yield f"Leave every unit at home, since no move saves more than it costs. A crew is at work in {now} minutes on"
        yield f"average, and the expected loss is {two_digits(fields['loss'])}."
    else:
        listed = Counter(one["id"] for one in fields["placements"])
        named = [
            f"{one['count']} × " * (one["count"] * listed[one["id"]] > 1) + f"{one['id']} to {one['base']}"
            for one in moves
        ]
        between = under_returns(*fields["saves_between"])
        yield f"Move {in_words(named, 12)}. A crew is then at work in {now} minutes on average, in place of {before}."
        yield f"The expected loss goes from {two_digits(fields['loss_at_home'])} to {two_digits(fields['loss'])}."
        saves, error = two_digits(fields["saves"]), two_digits(fields["saves_standard_error"])
        is_less = fields["noise"] > abs(fields["saves"]) / 100
        checked = f"{two_digits(fields['noise'])} less" if is_less else "as much"
        change = f"saves {saves}{between}" if fields["saves"] >= 0 else f"adds {saves.lstrip('-')} to the loss"
        yield f"That {change}, for moves that cost {amount(fields['cost'])}."
        yield f"Its standard error is {error}. Checked on other simulated days, the plan saves {checked}."
    yield MODELLED


def _subject(question: Tomorrow, basing: Basing, based: Based, assessments: Sequence[Assessment]) -> Simulated:
    request, rosters = question.request, question.rosters
    unreached = _by_zone(basing, (based.days.response == HORIZON) * 1.0) > 1 / 20
    is_unsure = based.saves > 0 and (based.saves < 2 * based.error or based.noise > based.saves / 2)

    def far(sign: int) -> list[str]:
        return [
            base.id
            for base in request.bases
            if all(kilometres((base.latitude, sign * base.longitude), z.place) > FAR + z.radius for z in question.zones)
        ]

    return Simulated(
        all(incident.stakes.has_losses for incident, _, _ in question.fires),
        has_costs=any(unit.cost or unit.move_cost for unit in request.available),
        grounded=[
            unit.id
            for unit, kind in zip(request.available, rosters.indices[0], strict=True)
            if kind >= rosters.crews and request.rule == "nearest"
        ],
        far=far(1),
        is_mirrored=len(far(1)) == len(request.bases) > len(far(-1)),
        windy=[
            zone.id
            for zone, one, (_, _, groups) in zip(question.stated_zones, assessments, question.fires, strict=True)
            if one.model.sky.wind_at(0.0) >= WIND_LIMIT[1] and any(own.is_aircraft or own.is_flown_in for own in groups)
        ],
        unreached=[zone.id for zone, is_so in zip(question.stated_zones, unreached, strict=True) if is_so],
        unsure=[("the plan", based.error)] * bool(is_unsure),
    )


def basing_result(question: Tomorrow, search: Search) -> BasingResult:
    """Return the plan that was found, with its figures."""
    basing = search.basing
    request, names, weights = question.request, [zone.id for zone in question.stated_zones], basing.drawn.weights
    based = basing.checked(search.best, question.fresh_days())
    assessments = list(map(question.assessment, range(len(names))))
    fields: Json = {"placements": _placements(question, based), "cost": basing.cost(based.placement)}
    for ending, days in (("", based.days), ("_at_home", based.at_home)):
        fields[f"response_minutes{ending}"] = 60 * np.average(days.response, weights=weights + 1e-300)
        fields[f"loss{ending}"], fields[f"sending_cost{ending}"] = basing.losses(days) @ weights, days.cost @ weights
    fields |= {"saves": based.saves, "saves_between": based.between, "saves_standard_error": based.error}
    fields |= {"noise": based.noise, "zones": _zones(question, basing, based)}
    by_zone = [of_fire(on_report(one), name) for name, one in zip(names, assessments, strict=True)]
    dangers = gravest_first(shared_dangers(by_zone))
    doubts = [
        one for own in by_zone for one in own if one.severity == "caution" and one.code not in {d.code for d in dangers}
    ]
    used = dict.fromkeys(one.calibration.name for a in assessments for one in a.calibrated.by.named)
    lacking = [name for name, one in zip(names, assessments, strict=True) if not one.behavior.is_predicted]
    notes = [
        MODELLED,
        ASSUMED,
        *(f"The calibration {name} is used." for name in used),
        *[_LACKING.format(in_words(lacking))] * bool(lacking),
    ]
    notes.append("Every start of a zone burns as its typical one does, with the daylight of its own hour.")
    notes += ["A zone with no time has its starts round 14:00."] * any(
        not one.incident.clock.start for one in assessments
    )
    found = [
        entry | {"fire": name}
        for name, one in zip(names, assessments, strict=True)
        for entry in looked_up(one.incident) or ()
    ]
    advisories = [
        *dangers,
        *DAYS.apply(_subject(question, basing, based, assessments)),
        *{one.code: one for one in doubts[::-1]}.values(),
    ]
    return BasingResult(
        **fields,
        **advised(gravest_first(advisories), [*notes, *question.notes]),
        summary=" ".join(_summary(fields, advisories, bool((question.start != question.homes).any()))),
        measures=request.measures or "metric",
        proven=question.room.is_small,
        worth_of_one_more=_one_more(question, search),
        looked_up=found if request.lookup else None,
        runs=question.runs,
        seed=request.seed,
        accuracy=TABLES,
    )
