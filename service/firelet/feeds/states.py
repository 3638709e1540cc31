"""Reads whether each record is a wildfire that is still burning, and how current the record is."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from firelet.common import dates
from firelet.common.arrays import Floats
from firelet.common.dates import DAY, Dates, read_dates
from firelet.common.text import category_key, is_blank, listed, plain_word, quote
from firelet.common.wording import counted
from firelet.errors import InvalidRequestError
from firelet.feeds import conflicts
from firelet.feeds.declared import Meaning, Role
from firelet.feeds.fires import Fires
from firelet.feeds.roles import Naming, Roles
from firelet.formats.layer import rows_where

Columns: TypeAlias = dict[str, list[Any]]
STALE_DAYS = 7
OLD_DAYS = 60
_WEEK = 7 * DAY
_BUSY_RECORDS_PER_STRAY = 8
_FEWEST_STARTS = 10
_REFUSALS: dict[Meaning | None, tuple[str, str]] = {
    "prescribed": ("prescribed-burn", ", so this is a prescribed burn."),
    "other": ("not-a-wildfire", ", so this is not a wildfire."),
    "out": ("extinguished", ", so the fire is out."),
}
_NOTES: dict[Meaning | None, str] = {
    "held": ", which the forecast does not take into account.",
    "watched": ", so the fire is only being monitored and may get less suppression than the forecast assumes.",
    "complex": ", so this is a complex of several fires, which may also have records of their own.",
}
# Each kind of flag has an answer that rules out a forecast, and a meaning for that answer.
_FLAGS: dict[Role, tuple[Meaning, Meaning]] = {
    "is_prescribed": ("yes", "prescribed"),
    "is_fire": ("no", "other"),
    "is_false_alarm": ("yes", "other"),
    "is_active": ("no", "out"),
}


def _by_value(cells: Sequence[Any]) -> Iterator[tuple[Any, list[int]]]:
    """Yield each distinct value that is not blank, with the rows that have it."""
    rows: dict[Any, list[int]] = {}
    for row, cell in enumerate(cells):
        rows.setdefault(cell if isinstance(cell, str | float | None) else str(cell), []).append(row)
    return ((cell, value_rows) for cell, value_rows in rows.items() if not is_blank(cell))


def _refuse_or_note(fires: Fires, name: str, cell: Any, meaning: Meaning | None, rows: list[int]) -> None:
    statement = f"{name} is {quote(cell)}"
    for row in rows:
        if meaning in _REFUSALS:
            status, ending = _REFUSALS[meaning]
            fires.rule_out(row, status, statement, ending)
        elif meaning in _NOTES:
            fires.note(row, statement + _NOTES[meaning])


def _key(value: Any) -> str:
    return category_key(str(value).strip()) if any(map(str.isdigit, str(value))) else plain_word(value)


def _are_codes(groups: list[tuple[Any, list[int]]]) -> bool:
    return all(len(str(cell).strip()) <= 3 for cell, _ in groups)


def _read_words(fires: Fires, roles: Roles, role: Role, columns: Columns, values: Sequence[str]) -> set[int]:
    """Read a field of states or types, and return the rows that have one of `values`.

    Those are the user's words for a fire that is out or a prescribed burn.
    """
    option, field_option = ("out_value", "status_field") if role == "state" else ("burn_value", "type_field")
    if values and not roles[role]:
        raise InvalidRequestError(
            f"{option} is given, but no field of {role}s was found. Name that field with {field_option}.",
            pointer=f"/{option}",
        )
    stated: dict[str, Meaning] = dict.fromkeys(map(_key, values), "out" if role == "state" else "prescribed")
    seen_values = set()
    stated_rows: set[int] = set()
    for name in roles[role]:
        groups = [
            (cell, stated.get(_key(cell)) or roles.feed.meaning(cell), rows) for cell, rows in _by_value(columns[name])
        ]
        seen_values |= {_key(cell) for cell, _, _ in groups}
        stated_rows.update(row for cell, _, rows in groups if _key(cell) in stated for row in rows)
        unknown = [
            (cell, rows) for cell, meaning, rows in groups if meaning in (None, "yes", "no") and "%" not in str(cell)
        ]
        if name in roles.guessed and len(unknown) == len(groups):
            roles.drop(role, name)
            continue
        for cell, meaning, rows in groups:
            fires.held.update(rows if meaning == "held" else ())
            if meaning != "held" or "state" not in roles.modelled:
                _refuse_or_note(fires, name, cell, meaning, rows)
        if roles.feed.closed_types and role == "type" and name not in roles.guessed and _are_codes(unknown):
            for cell, rows in unknown:
                _refuse_or_note(fires, name, cell, "other", rows)
        elif unknown and not values:
            for cell, rows in unknown:
                for row in rows:
                    fires.note(row, f"{name} is {quote(cell)}, which is not a known word.")
            fires.file_notes.append(
                f"{name} has {listed(cell for cell, _ in unknown)}, which are not known words, so those records "
                f"count as burning wildfires. If they are not, give {field_option} and {option}."
            )
    if unseen_values := [value for value in values if _key(value) not in seen_values]:
        fires.file_notes.append(f"No record has the value {listed(unseen_values)}, which was given as {option}.")
    return stated_rows


def _read_flags(fires: Fires, roles: Roles, role: Role, columns: Columns) -> None:
    stopping, meaning = _FLAGS[role]
    for name in roles[role]:
        groups = [(cell, roles.feed.meaning(cell), rows) for cell, rows in _by_value(columns[name])]
        if name in roles.guessed and not any(answer in ("yes", "no", meaning) for _, answer, _ in groups):
            roles.drop(role, name)
        for cell, answer, rows in groups:
            if answer in (stopping, meaning):
                _refuse_or_note(fires, name, cell, meaning, rows)


def _read_ends(fires: Fires, roles: Roles, role: Role, columns: Columns) -> None:
    """Read the date when a fire was out or was held. Such a field sometimes holds yes or no in place of a date."""
    for name in roles[role]:
        cells = columns[name]
        end_dates = read_dates(cells, roles.feed.day_first)
        is_set = ~np.isnan(end_dates.seconds)
        for cell, rows in _by_value(cells):
            if roles.feed.meaning(cell) in ("yes", "out"):
                is_set[rows] = True
        for row in end_dates.unreadable:
            if sum(map(str.isdigit, str(cells[row]))) >= 4:  # This is a date in an unknown format.
                is_set[row] = True
            elif not is_set[row] and roles.feed.meaning(cells[row]) != "no":
                fires.note(row, f"{name} is {quote(cells[row])}, which is not a date.")
        for row in rows_where(is_set):
            if role == "out_at":
                fires.rule_out(row, "extinguished", f"{name} is set", ", so the fire is out.")
            else:
                fires.held.add(row)
                fires.note(row, f"{name} is set{_NOTES['held']}")


def read_states(fires: Fires, roles: Roles, naming: Naming, columns: Columns) -> None:
    """Read types before states, so that a prescribed burn that is out is reported as a prescribed burn."""
    stated_burns = _read_words(fires, roles, "type", columns, naming.burn_value)
    _read_flags(fires, roles, "is_prescribed", columns)
    _read_flags(fires, roles, "is_fire", columns)
    conflicts.keep_wildfires(fires, roles, columns, stated_burns)
    _read_flags(fires, roles, "is_false_alarm", columns)  # A false alarm keeps the type that it was reported as.
    stated_out = _read_words(fires, roles, "state", columns, naming.out_value)
    _read_ends(fires, roles, "out_at", columns)
    _read_flags(fires, roles, "is_active", columns)
    conflicts.keep_burning(fires, roles, columns, stated_out)
    _read_ends(fires, roles, "held_at", columns)
    for name in roles["response"] if "response" not in roles.modelled else ():
        for cell, rows in _by_value(columns[name]):
            if roles.feed.meaning(cell) == "watched":
                _refuse_or_note(fires, name, cell, "watched", rows)


def _latest_times(fires: Fires, roles: Roles, names: Sequence[str], columns: Columns) -> Dates:
    """Return each record's latest time among these fields."""
    latest = Dates.unknown(len(fires.sizes))
    for name in names:
        times = read_dates(columns[name], roles.feed.day_first, name)
        if times.ambiguous:
            fires.file_notes.append(
                f"{name} was not used, because the day in {quote(times.ambiguous)} may be first or second."
            )
            continue
        for note in times.notes:
            fires.note_routine(f"In {name}: {note}")
        is_later = times.seconds > np.nan_to_num(latest.seconds, nan=-math.inf)
        for part in ("seconds", "offsets", "timed"):
            getattr(latest, part)[is_later] = getattr(times, part)[is_later]
    return latest


def _superseded(roles: Roles, columns: Columns, ends: Floats, now: float) -> list[int]:
    """Return the records that have expired, and those whose fire has another record that is valid for longer."""
    rows = set(rows_where(ends <= now))
    for _, fire_rows in _by_value(columns[roles["id"][0]]) if roles["id"] else ():
        lasting = np.nan_to_num(ends[fire_rows], nan=math.inf)
        rows.update(fire_rows[index] for index in rows_where(lasting < lasting.max()))
    return sorted(rows)


def _count_strays(rising: Floats) -> int:
    """Count the latest times that are outliers, because they come over a week after a busy week.

    One mistyped month would otherwise make every other fire look old, and so less of a risk.
    """
    for count in range(min(len(rising) // 50 + 1, len(rising) - 1), 0, -1):
        last = rising[-1 - count]
        busy = len(rising) - count - rising.searchsorted(last - _WEEK)
        if rising[-count] - last > _WEEK and busy >= _BUSY_RECORDS_PER_STRAY * count:
            return count
    return 0


def _newest_time(fires: Fires, updated: Dates) -> Dates:
    """Return the layer's newest time. Without update times, the latest start is used only if there are many fires."""
    count = len(fires.sizes)
    sources = [updated, fires.started] if count >= _FEWEST_STARTS or not np.isnan(updated.seconds).all() else []
    sources = [source for source in sources if not np.isnan(source.seconds).all()]
    if not sources:
        return Dates.unknown(count)
    times = np.fmax.reduce([source.seconds for source in sources])
    rising = np.sort(times[~np.isnan(times)])
    strays = _count_strays(rising)
    last = rising[-1 - strays]
    newest = next(source for source in sources if (source.seconds == last).any())
    note = (
        f"The layer's newest time is {dates.spoken(last, '%Y-%m-%d %H:%M')}, and the layer is taken to be current then."
    )
    if strays:
        note += (
            f" That leaves out {strays:,} of its records, dated as late as {dates.spoken(rising[-1])}, far after all "
            "the others. If they are right, give seen_at."
        )
        fires.file_notes.append(note)
    else:
        fires.note_routine(note)
    return newest.repeated(int(np.argmax(newest.seconds == last)), count)


def read_times(fires: Fires, roles: Roles, columns: Columns, seen_at: Dates | None) -> None:
    """Read the times, and note old fires and stale records. Without `seen_at`, the layer's newest time is used."""
    fires.started = _latest_times(fires, roles, roles["started_at"][:1], columns)
    fires.updated = updates = _latest_times(fires, roles, roles["updated_at"], columns)
    fires.seen = seen_at or _newest_time(fires, updates)
    started, updated, seen = (times.seconds for times in (fires.started, updates, fires.seen))
    for name in roles["valid_until"]:
        ends = _latest_times(fires, roles, [name], columns).seconds
        for row in _superseded(roles, columns, ends, float(np.fmax.reduce(seen, initial=math.nan))):
            fires.refusals[row] = ("superseded", f"{name} shows that a later record has taken this one's place.")
    stale = fires.scored(rows_where(seen - updated > STALE_DAYS * DAY))
    old = fires.scored(rows_where(seen - started > OLD_DAYS * DAY))
    for row in stale:
        fires.note(row, f"The record is stale: its last update was on {dates.spoken(updated[row])}.")
    for row in old:
        fires.note(row, f"The fire is old: it started on {dates.spoken(started[row])}.")
    if stale:
        records = counted(len(stale), "scored record is", "scored records are")
        fires.note_routine(f"{records} stale, with no update for over {STALE_DAYS} days.")
    if old:
        fires.note_routine(
            f"{counted(len(old), 'scored fire is', 'scored fires are')} over {OLD_DAYS} days old, and may be out."
        )
