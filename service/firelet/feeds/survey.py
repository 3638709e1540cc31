"""Reads the fires of a layer in one pass, and reports which fields were used."""

from collections.abc import Sequence

import numpy as np

from firelet.common.dates import Dates, read_dates
from firelet.common.text import listed, quote
from firelet.errors import InvalidRequestError
from firelet.feeds import conflicts, sizes, states
from firelet.feeds.declared import Role
from firelet.feeds.fires import Fires
from firelet.feeds.matching import resembling
from firelet.feeds.roles import Naming, Roles
from firelet.feeds.states import Columns
from firelet.formats.layer import Layer

_UNREAD: tuple[Role, ...] = ("name", "latitude", "longitude", "shape")
_IF_ABSENT = {
    "containment": "so every fire counts as 0% contained. Name the field with containment",
    "state": "so every fire counts as burning. Name the field with status_field and out_value",
    "type": "so prescribed burns may count as wildfires. Name the field with type_field and burn_value",
    "place": "and the file has no geometry",
}


def _stated_times(layer: Layer, roles: Roles, seen_at: str, name: str | None, columns: Columns) -> Dates:
    times = read_dates(columns[name] if name else [seen_at], roles.feed.day_first, name or "")
    if times.ambiguous or ((times.unreadable or not name) and np.isnan(times.seconds).all()):
        raise InvalidRequestError(
            f"seen_at is {quote(seen_at)}, which is neither a time nor a field of times whose day and month can be "
            "told apart. Write a time as 2026-07-31T14:00Z.",
            pointer="/seen_at",
        )
    return times if name else times.repeated(0, layer.count)


def read_fires(layer: Layer, roles: Roles, naming: Naming, more: Sequence[str]) -> tuple[Fires, Columns]:
    """Return the fires, and the columns of the fields named in `more`.

    A field that was chosen by its name alone is removed from `roles` if its values do not fit that role.
    """
    seen_in = layer.find(naming.seen_at, "/seen_at") if naming.seen_at else None
    names = [name for role, fields in roles.fields.items() for name in fields if role not in _UNREAD]
    if not roles["valid_until"]:
        names = [name for name in names if name not in roles["id"]]
    columns = layer.columns([*names, *more, *filter(None, [seen_in])])
    fires = Fires.blank(layer.count)
    for row, reason in layer.broken.items():
        fires.refuse(row, "bad-record", reason)
    if layer.names:
        states.read_states(fires, roles, naming, columns)
        sizes.read_sizes(fires, layer, roles, columns, naming.size is not None)
        sizes.read_containment(fires, layer, roles, columns)
        conflicts.doubt_containment(fires, roles, columns)
        seen = _stated_times(layer, roles, naming.seen_at, seen_in, columns) if naming.seen_at else None
        for note in seen.notes if seen else ():
            fires.note_routine(f"In seen_at: {note}")
        states.read_times(fires, roles, columns, seen)
    return fires, {name: columns[name] for name in more}


def sources(layer: Layer, roles: Roles) -> dict[str, list[str]]:
    """Return the fields that were read for each role. The name `geometry` stands for the layer's own geometry."""
    return {
        "size": roles["size"],
        "containment": roles["containment"],
        "state": roles["state"] + roles["out_at"] + roles["is_active"],
        "type": roles["type"] + roles["is_prescribed"] + roles["is_fire"] + roles["is_false_alarm"],
        "place": [*roles.place, "geometry"] if layer.has_geometry else roles.place,
    }


def account(layer: Layer, roles: Roles) -> list[str]:
    """Return notes on which fields were used, which roles have no field, and which unused fields might fit them."""
    if not layer.names:
        return ["The layer has no records."]
    fields = sources(layer, roles)
    used = [name for names in roles.fields.values() for name in names]
    phrases = [f"{role} from {listed(names, 3)}" for role, names in fields.items() if names]
    if fields["size"]:
        phrases[0] += f" in {roles.own_area}" if roles.own_area in ("km2", "m2") else f" in {roles.own_area}s"
    else:
        phrases.insert(0, "each fire as a new start that nobody has sized up")
    opening = f"Read as {roles.feed.name}" if roles.feed.name else "Read"
    notes = [f"{opening}: {'; '.join(phrases)}."]
    for role, consequence in _IF_ABSENT.items():
        if not fields[role]:
            if role == "containment" and role in roles.modelled:
                consequence = "so the forecast averages over its usual values. Name the field with containment"
            notes.append(f"No field gave the {role}, {consequence}.")
            if alike := resembling(layer, role, used):
                notes[-1] += f" These fields have similar names but were not used: {listed(alike, 4)}."
    return notes
