"""The result of `replay`."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from firelet.advisories.rosters import ASSUMED, DAYS, FAR, MODELLED, Simulated
from firelet.advisories.rules import gravest_first
from firelet.assignment.replay import Replayed
from firelet.calibrations.regions import Region
from firelet.common.arrays import Floats
from firelet.common.dates import DAY
from firelet.common.figures import plain
from firelet.common.payloads import Json
from firelet.common.places import in_space
from firelet.common.units import AREA_SIGNS
from firelet.common.wording import counted, in_words, shown, two_digits
from firelet.intake.calibrations import chosen
from firelet.intake.replay import Replay
from firelet.results.advisories import advised
from firelet.schemas.replay import ReplayResult, Variant

TABLES = {"method": "front+cumulants+simulation", "error": 0.06}
_WORST = 10


def _passed(question: Replay) -> Floats | None:
    """Return whether each fire really ended over each threshold, which is NaN if its final size is not known."""
    finals = question.fires.finals
    if finals is None:
        return None
    own = finals[question.fires.rows, None]
    return np.asarray(np.where(np.isnan(own), np.nan, own > np.array(question.thresholds) * (1 + 1e-9)))


def _days(question: Replay, replayed: Replayed) -> list[Json]:
    dates, day = np.unique((question.fires.local_seconds // DAY).astype("datetime64[D]"), return_inverse=True)

    def sums(values: Floats) -> Floats:
        return np.column_stack([np.bincount(day, column) for column in np.nan_to_num(values).reshape(len(day), -1).T])

    mean, counts, passed = replayed.mean, np.bincount(day), _passed(question)
    columns = {
        "date": dates.astype(str),
        "fires": counts,
        "response_minutes": 60 * sums(mean.response)[:, 0] / counts,
        "waited": sums(mean.waited)[:, 0],
        "escapes": sums(mean.escape).clip(0),
        "loss": sums(mean.escape).clip(0) @ question.stakes.losses,
    } | ({} if passed is None else {"seen": sums(passed).astype(int)})
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _variant(question: Replay, variant: Variant, own: Replayed, first: Replayed) -> Json:
    mean, days, differences = own.mean, _days(question, own), own.losses - first.losses
    ends = np.cumsum([0, *(unit.count for unit in variant.available)])
    between = [differences.mean(), *(own.other_losses - first.other_losses)]
    return {
        "id": variant.id,
        "rule": variant.rule,
        "response_minutes": 60 * mean.response.mean(),
        "median_response_minutes": own.responses.searchsorted(0.5 - 1e-9),
        "slow_response_minutes": own.responses.searchsorted(0.9 - 1e-9),
        "waited": mean.waited.sum(),
        "unreached": own.unreached,
        "escapes": [
            {"threshold": plain(size), "expected": max(count, 0.0)}
            for size, count in zip(question.thresholds, mean.escape.sum(axis=0), strict=True)
        ],
        "loss": max(own.losses.mean(), 0.0),
        "cost": mean.cost.sum(),
        "difference": differences.mean(),
        "difference_standard_error": differences.std(ddof=1) / math.sqrt(len(differences)),
        "difference_between": [min(between), max(between)],
        "units": [
            {"id": unit.id, "hours": mean.hours[start:end].mean(), "fires": mean.sendings[start:end].mean()}
            for unit, start, end in zip(variant.available, ends, ends[1:], strict=False)
            if unit.count
        ],
        "worst_days": sorted(days, key=lambda day: -day["loss"])[:_WORST],
        "days": days,
    }


def under_returns(low: float, high: float) -> str:
    """Word the range of a saving, to follow its figure."""
    ends = two_digits(low), two_digits(high)
    return " (with weak or full returns alike)" if ends[0] == ends[1] else f" (between {ends[0]} and {ends[1]})"


def _size(threshold: float) -> str:
    """A threshold may have been converted to the file's unit, and then has digits that mean nothing."""
    return shown(threshold if threshold == round(threshold, 2) else float(f"{threshold:.3g}"))


def _sizes(question: Replay, counts: Sequence[float]) -> str:
    unit = AREA_SIGNS[question.fires.area]
    return in_words(
        [
            f"{two_digits(n) if n < 10 else f'{n:,.0f}'} at {_size(size)} {unit}"
            for n, size in zip(counts, question.thresholds, strict=True)
        ]
    )


def _summary(question: Replay, variants: Sequence[Json], seen: Sequence[float] | None) -> Iterator[str]:
    first, *others = variants
    for one in (one for one in variants if one["unreached"] > len(question.fires.rows) / 20):
        yield f"Under “{one['id']}”, no crew comes to {one['unreached']:,.0f} of the fires. Each counts as 72 hours."
    yield f"For {counted(len(question.fires.rows), 'fire')}, the median time until a crew is at work is"
    yield in_words([f"{one['median_response_minutes']:,} minutes under “{one['id']}”" for one in variants], 10) + "."
    if any(one["waited"] >= 0.5 for one in variants):
        yield f"Those that find no crew free are {in_words([format(one['waited'], ',.0f') for one in variants], 10)}."
    expected = _sizes(question, [entry["expected"] for entry in first["escapes"]])
    yield f"Under “{first['id']}”, the expected escapes are {expected}."
    yield f"The expected loss is {two_digits(first['loss'])}."
    if seen is not None:
        yield f"The file records {_sizes(question, seen)}."
    for one in others:
        sign, spent = math.copysign(1, one["difference"]), one["cost"] - first["cost"]
        low, high = sorted(sign * value for value in one["difference_between"])
        if abs(one["difference"]) <= 1e-6 * first["loss"]:
            yield f"Under “{one['id']}” the loss is the same."
            continue
        change = f"{two_digits(abs(one['difference']))} {'higher' if sign > 0 else 'lower'}{under_returns(low, high)}"
        sending = f", and sending units costs {two_digits(abs(spent))} {'more' if spent > 0 else 'less'}"
        yield f"Under “{one['id']}” the loss is {change}{sending if abs(spent) > 1e-6 * first['cost'] else ''}."
    yield MODELLED


def _subject(question: Replay, replayed: Sequence[Replayed], variants: Sequence[Json]) -> Simulated:
    rosters, fires, passed = question.rosters, question.fires, _passed(question)
    places = KDTree(in_space(fires.places[fires.rows]))
    grounded, far, strays = [], [], fires.rows[:0]
    for variant, indices in zip(question.request.variants, rosters.indices, strict=True):
        for unit, kind in zip(variant.available, indices, strict=True):
            if unit.base and places.query(in_space(np.array([[unit.base.latitude, unit.base.longitude]])))[0][0] > FAR:
                far.append(unit.id)
            if kind >= rosters.crews and variant.rule == "nearest":
                grounded.append(unit.id)
    bases = np.vstack([fleet.base[fleet.speed > 0] for fleet in rosters.fleets])
    if len(bases) and not far:
        strays = fires.rows[KDTree(bases).query(places.data)[0] > FAR]
    is_mirrored = bool(len(bases) and places.query(bases * [1, -1, 1])[0].min() < FAR < places.query(bases)[0].min())
    calibration = chosen(question.request.calibration or "general")
    north, east = fires.places[fires.rows].T
    outside = int(Region.of(calibration).excludes(north, east, 0 * east).sum())
    misjudged = []
    for i, size in enumerate(question.thresholds if passed is not None else ()):
        known = np.asarray(passed)[:, i]
        seen, expected = np.nansum(known), replayed[0].mean.escape[~np.isnan(known), i].sum()
        if abs(seen - expected) > max(min(seen, expected), 3 * math.sqrt(abs(expected)) + 1):
            misjudged.append(
                f"{expected:,.0f} fires over {_size(size)} {AREA_SIGNS[fires.area]} where there were {seen:,.0f}"
            )
    return Simulated(
        question.stakes.has_losses,
        has_costs=question.has_teams and any(fleet.cost.any() for fleet in rosters.fleets),
        grounded=list(dict.fromkeys(grounded)),
        far=list(dict.fromkeys(far)),
        unreached=[one["id"] for one in variants if one["unreached"] > len(fires.rows) / 20],
        unsure=[
            (one["id"], one["difference_standard_error"])
            for one in variants
            if 1e-6 * one["loss"] < abs(one["difference"]) < 2 * one["difference_standard_error"]
        ],
        left_out=fires.reasons,
        misjudged=misjudged,
        is_mirrored=is_mirrored,
        outside=(outside, calibration.name),
        strays=[str(row + 1) for row in sorted(strays.tolist())],
    )


def replay_result(question: Replay, replayed: Sequence[Replayed]) -> ReplayResult:
    """Return the figures of each variant, beside what the file records."""
    request, fires, passed = question.request, question.fires, _passed(question)
    variants = [_variant(question, *pair, replayed[0]) for pair in zip(request.variants, replayed, strict=True)]
    seen = None if passed is None else np.nansum(passed, axis=0).tolist()
    calibration = chosen(request.calibration or "general")
    notes = [MODELLED, ASSUMED, " ".join([f"The calibration {calibration.name} is used.", *calibration.warnings[:1]])]
    notes += ["No thresholds were given, so they are 10 and 100."] * (request.thresholds is None)
    notes.append("A fire's weather is known only at its report. Within about a day it becomes that of an ordinary day.")
    if fires.finals is not None and (even := int(np.isin(fires.finals[fires.rows], question.thresholds).sum())):
        notes.append(f"{counted(even, 'fire')} ended at exactly a threshold, which is not seen as over it.")
    if passed is not None and (unknown := int(np.isnan(passed[:, 0]).sum())):
        notes.append(f"{counted(unknown, 'fire has', 'fires have')} no final size, and cannot count among those seen.")
    return ReplayResult(
        **advised(gravest_first(DAYS.apply(_subject(question, replayed, variants))), [*notes, *fires.notes]),
        summary=" ".join(_summary(question, variants, seen)),
        area=fires.area,
        fires=len(fires.rows),
        left_out=fires.left_out,
        variants=variants,
        seen=seen
        and [{"threshold": plain(size), "count": count} for size, count in zip(question.thresholds, seen, strict=True)],
        runs=request.runs,
        seed=request.seed,
        accuracy=TABLES,
    )
