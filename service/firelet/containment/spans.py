"""Cuts a fire's time into spans of constant weather and resources. A search asks for thousands, so this is compiled."""

import math

import numpy as np

from firelet.common.arrays import Floats, Ints
from firelet.common.compiler import brief_kernel, formula, helper

AIRCRAFT_LEAD = 1.0  # hours before a ground resource is at work, from which an aircraft's line counts
_START, _STOP, _RATE, _CLASS, _FLIES = range(5)


@helper
def _insert(ends: Floats, count: int, hour: float, last: float) -> int:
    """Put an hour among the first rising `ends`, unless it is there or out of range, and return their new count."""
    place = count
    while place and ends[place - 1] > hour:
        place -= 1
    if not 0 < hour <= last or (place and ends[place - 1] == hour):
        return count
    for later in range(count, place, -1):
        ends[later] = ends[later - 1]
    ends[place] = hour
    return count + 1


@formula
def _helped_from(start: float, until: float) -> float:
    """Aircraft only help crews. Crews that come after the last hour that is asked about are not there to be helped."""
    return start - AIRCRAFT_LEAD if start < until else math.inf


@brief_kernel
def spans(
    shifts: Floats, classes: int, weather: Floats, times: Floats, helps: tuple[float, float, float], until: float
) -> tuple[Floats, Floats, Ints, Ints, int]:
    """Return the spans' ends, line by class, places among the `weather`'s hours, and reports among the `times`.

    Last comes the number of spans before the first of `helps`, at which the usual response is at work. Each of the
    `shifts` is a start, a stop, a rate of production, a class, and 1 for an aircraft.
    """
    ends, count, last = np.empty(len(weather) + len(times) + 3 * len(shifts) + 4), 0, times[-1]
    has_aircraft, usual_from = False, _helped_from(helps[0], until)
    for row in range(len(shifts)):
        has_aircraft = has_aircraft or shifts[row, _FLIES] > 0
    for hour in weather:
        count = _insert(ends, count, hour, last)
    for hour in times:
        count = _insert(ends, count, hour, last)
    for hour in (helps[0], helps[1], helps[2], usual_from if has_aircraft else 0.0):
        count = _insert(ends, count, hour, last)
    for row in range(len(shifts)):
        lead = _helped_from(shifts[row, _START], until) if has_aircraft and not shifts[row, _FLIES] else 0.0
        for hour in (shifts[row, _START], shifts[row, _STOP], lead):
            count = _insert(ends, count, hour, last)

    line, places, reports = np.zeros((count, classes)), np.empty(count, np.int64), np.empty(count, np.int64)
    begin, place, report, unhelped = 0.0, -1, 0, 0
    for span in range(count):
        middle = (begin + ends[span]) / 2
        while place + 1 < len(weather) and weather[place + 1] < begin + 1e-9:
            place += 1
        places[span], reports[span], begin = place, -1, ends[span]
        while report < len(times) and times[report] <= begin:
            reports[span], report = report, report + 1
        unhelped += middle < helps[0]
        is_helped = usual_from <= middle
        for row in range(len(shifts) if has_aircraft else 0):
            if not shifts[row, _FLIES] and _helped_from(shifts[row, _START], until) <= middle < shifts[row, _STOP]:
                is_helped = True
        for row in range(len(shifts)):
            if shifts[row, _START] <= middle < shifts[row, _STOP] and (is_helped or not shifts[row, _FLIES]):
                line[span, int(shifts[row, _CLASS])] += shifts[row, _RATE]
    return ends[:count], line, places, reports, unhelped
