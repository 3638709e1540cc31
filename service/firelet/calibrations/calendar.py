"""The covariates that follow from dates: a fire's age, the season and the hour."""

import numpy as np

from firelet.calibrations.documents import Meaning
from firelet.common.arrays import Floats
from firelet.common.dates import DAY, Dates

YEAR = 365.2425 * DAY
DERIVED: tuple[Meaning, ...] = ("age", "season", "hour")


def _instants(dates: Dates, other: Dates) -> Floats:
    """A time that names no zone is in that of the one that it is compared with."""
    return np.asarray(dates.seconds - 3600 * np.where(np.isnan(dates.offsets), np.nan_to_num(other.offsets), 0.0))


def hours_between(first: Dates, last: Dates) -> Floats:
    """Return the hours from each of the first dates to the last."""
    return (_instants(last, first) - _instants(first, last)) / 3600


def local_hours(dates: Dates, longitudes: Floats) -> Floats:
    """By the clock of the place. For a time in UTC that follows from the longitude, with an hour of summer time."""
    ahead = np.where(dates.offsets == 0, longitudes / 15 + 1, np.nan_to_num(dates.offsets))
    return np.where(dates.timed > 0, (dates.seconds / 3600 + ahead) % 24, np.nan)


def derived(seen: Dates, started: Dates, longitudes: Floats) -> dict[Meaning, Floats]:
    """The age in hours, the day of the year and the local hour; NaN where the dates do not tell."""
    ages = hours_between(started, seen)
    moments = np.where(np.isnan(seen.seconds), started.seconds, seen.seconds)
    return {
        "age": np.where(ages > -24, np.maximum(ages, 0.0), np.nan),
        "season": moments % YEAR / DAY,
        "hour": local_hours(seen, longitudes),
    }
