"""The question of a `replay` request."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from firelet.advice import assess_incident
from firelet.assignment.replay import Replayed, replay
from firelet.assignment.tabling import OF_A_RECORD, as_part, joined, table_of
from firelet.common import costs
from firelet.common.control import checkpoint
from firelet.common.dates import DAY
from firelet.common.places import Place, in_space
from firelet.common.units import HECTARES, SYSTEMS
from firelet.common.work import Part, Work, split
from firelet.containment.incident import Stakes
from firelet.intake.calibrations import read_calibrations
from firelet.intake.incident import SIZES, UNSIZED_THRESHOLDS
from firelet.intake.past_fires import PastFires, read_past_fires
from firelet.intake.rosters import Rosters, read_rosters
from firelet.intake.validation import check_ids, invalid
from firelet.schemas.replay import ReplayRequest
from firelet.shifts.tables import BURNING_AFTER, Tables

MAX_FIRES = 50_000


@dataclass(frozen=True, eq=False)
class Replay:
    request: ReplayRequest
    fires: PastFires
    rosters: Rosters
    thresholds: list[float]  # in the file's unit
    stakes: Stakes  # in hectares

    @property
    def has_teams(self) -> bool:
        return any(variant.rule == "best-value" for variant in self.request.variants)

    def table(self, row: int) -> Tables:
        """Solve one record's fire."""
        incident, report = self.fires.incident(row, self.stakes)
        assessment = assess_incident(*read_calibrations(self.request.calibration or "general", incident, "", True))
        groups = self.rosters.groups(report)
        soonest = self.rosters.soonest(groups, Place(*self.fires.places[row].tolist()), assessment.model.sky)
        prices = self.rosters.prices([variant.rule for variant in self.request.variants], self.stakes.losses)
        return table_of(assessment, groups, soonest, OF_A_RECORD, prices)

    def _replayed(self, parts: Sequence[Part]) -> list[Replayed]:
        fires, request = self.fires, self.request
        places = fires.places[fires.rows]
        hours = fires.seen.seconds[fires.rows] / 3600 + np.median(places[:, 1]) / 15
        rules = [self.rosters.rule(variant.rule) for variant in request.variants]
        variants = list(zip(self.rosters.fleets, rules, strict=True))
        return replay(joined(parts), hours, in_space(places), variants, request.runs, request.seed)

    def work(self) -> Work[list[Replayed]]:
        """Each chunk solves some fires, and the last step runs the days."""
        rows, rosters, sizes = self.fires.rows.tolist(), self.rosters, len(self.thresholds)
        unsized = float(np.isnan(self.fires.hectares[rows]).mean())
        solving = len(rows) * (1 + unsized) * OF_A_RECORD.seconds(rosters.crews, len(rosters.kinds), self.has_teams)
        solving *= 1 + sizes / 15
        chunks = split(len(rows), solving)

        def compute(index: int) -> Part:
            tables = []
            for done, place in enumerate(chunks[index]):
                checkpoint(done / len(chunks[index]))
                tables.append(self.table(rows[place]))
            return as_part(tables)

        each = sum(costs.SIMULATED_START + costs.SIMULATED_UNIT * len(fleet.kind) for fleet in rosters.fleets)
        running = 3 * self.request.runs * (len(rows) * each + costs.FRONT_CALL * len(rosters.fleets))
        numbers = (15 * (sizes + len(BURNING_AFTER)) + 13 * len(rosters.kinds)) * max(rosters.crews, 1) + 100
        memory = 2e7 + len(rows) * (3 * 8 * numbers + 24 * self.request.runs + 1_000)
        remedy = "Replay fewer fires, or use fewer runs, variants or kinds of unit."
        return Work(
            solving + running, memory, remedy, self._replayed, len(chunks), compute, running / (solving + running)
        )


def _in_period(request: ReplayRequest, fires: PastFires) -> PastFires:
    for name in ("first_day", "last_day"):
        try:
            date.fromisoformat(getattr(request, name) or "2000-01-01")
        except ValueError:
            raise invalid(f"/{name}", f"is {getattr(request, name)}, which is no date. Correct it.") from None
    days = (fires.local_seconds // DAY).astype("datetime64[D]").astype(str)
    is_kept = (days >= (request.first_day or "")) & (days <= (request.last_day or "9999-99"))
    if not is_kept.any():
        span = f"The file's fires are from {min(days)} to {max(days)}."
        raise invalid("/first_day" if request.first_day else "/last_day", f"leaves no fire to replay. {span}")
    notes = [
        f"The {is_kept.sum():,} fires from {min(days[is_kept])} to {max(days[is_kept])} are replayed, of {len(days):,}."
    ]
    return fires if is_kept.all() else replace(fires, rows=fires.rows[is_kept], notes=[*notes, *fires.notes])


def read_replay(request: ReplayRequest) -> Replay:
    """Return the fires and the rosters, having refused whatever would stop a chunk."""
    check_ids([variant.id for variant in request.variants], "/variants")
    lists = {f"/variants/{i}/available": variant.available for i, variant in enumerate(request.variants)}
    rosters = read_rosters(lists, SYSTEMS[request.measures or "metric"], request.mop_up)
    thresholds = request.thresholds or list(UNSIZED_THRESHOLDS)
    if request.losses is not None and len(request.losses) != len(thresholds):
        counts = f"has {len(request.losses)} entries, but thresholds has {len(thresholds)}"
        raise invalid("/losses", f"{counts}. Give one for each threshold.")
    fires = _in_period(request, read_past_fires(request, request.final_size))
    if len(fires.rows) > MAX_FIRES:
        raise invalid(
            "/records", f"has {len(fires.rows):,} fires, and the limit is {MAX_FIRES:,}. Give first_day and last_day."
        )
    hectares = [size * HECTARES[fires.area] for size in thresholds]
    if max(hectares) > SIZES[1] / 10:
        raise invalid("/thresholds", f"has a size of over {SIZES[1] / 10:,.0f} ha, which is the limit. Lower it.")
    losses = np.ones(len(hectares)) if request.losses is None else np.array(request.losses, float)
    stakes = Stakes(hectares, losses, request.thresholds is not None, request.losses is not None)
    read_calibrations(request.calibration or "general", fires.incident(fires.rows[0], stakes)[0], "", True)
    return Replay(request, fires, rosters, thresholds, stakes)
