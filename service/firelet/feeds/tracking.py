"""Follows each fire from one snapshot of a feed to the next.

Agencies use names and numbers again, in other years and in other districts. A record therefore continues a fire only if
its start and its location also agree with that fire's, as far as the feed gives them.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from firelet.common.dates import DAY
from firelet.feeds.snapshots import Moment, Sighting, Snapshot

_START_DAYS_BY_ID = 30  # Agencies correct a fire's start, sometimes by weeks.
_START_DAYS_BY_NAME = 2
_ABSENT_DAYS = 60  # Where there is no start to compare, a longer absence means that the fire is a new one.
_FARTHEST_KM = 50  # The centre of a large perimeter can move by tens of kilometres.
_SAME_SPOT_KM = 1
_KM_PER_DEGREE = 111.2


@dataclass(eq=False)
class TrackedFire:
    """A fire with its sightings in order of time, and the latest id, start and location that the feed gave for it."""

    sightings: list[tuple[Snapshot, Sighting]] = field(default_factory=list)
    id: str = ""
    started: Moment | None = None
    place: tuple[float, float] = (math.nan, math.nan)

    def add(self, snapshot: Snapshot, sighting: Sighting) -> None:
        """A fire has one sighting at each time. Of two, the one with the larger size is kept."""
        if self.is_seen_at(snapshot.time):
            if math.isnan(sighting.size) or self.sightings[-1][1].size > sighting.size:
                return
            self.sightings.pop()
        self.sightings.append((snapshot, sighting))
        self.id = sighting.id or self.id
        self.started = sighting.started or self.started
        if not math.isnan(sighting.latitude):
            self.place = (sighting.longitude, sighting.latitude)

    def is_seen_at(self, time: Moment) -> bool:
        """Return whether the fire's latest sighting is at this time."""
        return bool(self.sightings) and self.sightings[-1][0].time.seconds == time.seconds


def _distance_km(fire: TrackedFire, sighting: Sighting) -> float:
    """The distance on a flat map, which is close enough at 50 km. It is NaN if either location is not known."""
    longitude, latitude = fire.place
    east = ((sighting.longitude - longitude + 180) % 360 - 180) * math.cos(math.radians(latitude))
    return _KM_PER_DEGREE * math.hypot(east, sighting.latitude - latitude)


def _mismatch(fire: TrackedFire, sighting: Sighting, time: Moment) -> float | None:
    """Return how far the sighting's start and location are from the fire's, or None if it is another fire."""
    has_same_id = bool(sighting.id) and sighting.id == fire.id
    if sighting.id and fire.id and not has_same_id:
        return None
    distance = _distance_km(fire, sighting)
    days = 0.0
    has_same_start_time = False
    if fire.started and sighting.started:
        days = abs(fire.started.seconds - sighting.started.seconds) / DAY
        has_same_start_time = days == 0 and sighting.started.has_time_of_day
    elif time.seconds - fire.sightings[-1][0].time.seconds > _ABSENT_DAYS * DAY:
        return None
    if has_same_id and has_same_start_time:
        return 0.0  # If the location differs, it has been corrected.
    if days > (_START_DAYS_BY_ID if has_same_id else _START_DAYS_BY_NAME) or distance > _FARTHEST_KM:
        return None
    if not (sighting.id or sighting.name) and not distance <= _SAME_SPOT_KM:
        return None
    return days + (_SAME_SPOT_KM if math.isnan(distance) else distance)


def _is_duplicate(fire: TrackedFire, sighting: Sighting) -> bool:
    """Whether a second matching record at one time repeats the fire, as opposed to being a namesake nearby."""
    starts = {start.seconds for start in (fire.started, sighting.started) if start}
    has_same_id = bool(sighting.id) and sighting.id == fire.id
    return len(starts) < 2 and (has_same_id or not _distance_km(fire, sighting) > _SAME_SPOT_KM)


def _keys(sighting: Sighting) -> list[tuple[str, str]]:
    return [("id", sighting.id), ("name", sighting.name)] if sighting.id else [("name", sighting.name)]


def track_fires(snapshots: Iterable[Snapshot]) -> list[TrackedFire]:
    """Group the sightings of snapshots, which must be in order of time, into fires in order of first appearance."""
    fires: list[TrackedFire] = []
    by_key: dict[tuple[str, str], dict[TrackedFire, None]] = defaultdict(dict)

    def candidates(sighting: Sighting, time: Moment) -> list[tuple[float, TrackedFire]]:
        namesakes = dict.fromkeys(fire for key in _keys(sighting) for fire in by_key[key])
        scored = ((_mismatch(fire, sighting, time), fire) for fire in namesakes)
        return sorted(((score, fire) for score, fire in scored if score is not None), key=lambda pair: pair[0])

    for snapshot in snapshots:
        time = snapshot.time
        sightings = [sighting for sighting in snapshot.sightings if sighting.status not in ("bad-record", "superseded")]
        # The closest matches choose first, so that a new namesake cannot take the place of a fire that is still listed.
        sightings.sort(key=lambda sighting: min((score for score, _ in candidates(sighting, time)), default=math.inf))
        for sighting in sightings:
            matches = (fire for _, fire in candidates(sighting, time))
            fire = next((fire for fire in matches if not fire.is_seen_at(time) or _is_duplicate(fire, sighting)), None)
            if fire is None:
                fire = TrackedFire()
                fires.append(fire)
            fire.add(snapshot, sighting)
            for key in _keys(sighting):
                by_key[key][fire] = None
    return fires
