"""Decides what each field of a layer means, from the user's options, the layer's feed, or the usual field names."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import get_args

from firelet.common.areas import check_named_unit
from firelet.common.text import listed, plain_word, quote
from firelet.errors import InvalidRequestError
from firelet.feeds import declared
from firelet.feeds.declared import Feed, Role
from firelet.feeds.matching import Matcher, prefixes_of, resembling
from firelet.formats.layer import Layer


@dataclass(frozen=True)
class Naming:
    """The user's options that name a file's fields. Each attribute has the name of its option."""

    size: str | None = None
    area: str | None = None
    containment: str | None = None
    status_field: str | None = None
    out_value: Sequence[str] = ()
    type_field: str | None = None
    burn_value: Sequence[str] = ()
    seen_at: str | None = None


@dataclass
class Roles:
    """`area` is the unit of the thresholds, and `own_area` is the unit of the file's sizes."""

    feed: Feed
    area: str
    own_area: str
    fields: dict[Role, list[str]] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)  # fields chosen by name alone, which their values must confirm
    modelled: set[str] = field(default_factory=set)  # which of state, response and containment the calibration uses

    def __getitem__(self, role: Role) -> list[str]:
        return self.fields.get(role, [])

    def drop(self, role: Role, name: str) -> None:
        """Stop using a field in a role."""
        self.fields[role] = [other for other in self[role] if other != name]

    @property
    def place(self) -> list[str]:
        """The fields that give a record's place."""
        if self["latitude"] and self["longitude"]:
            return self["latitude"] + self["longitude"]
        return self["shape"][:1]


def _labelled_size(layer: Layer, name: str) -> str:
    """Return the nested size field if `name` holds text such as `SIZE: 12 ha`, and otherwise `name` itself."""
    labels = set(map(plain_word, declared.usual().fields["size_label"]))
    sizes = [nested for nested, path in layer.inner.items() if path[:-1] == (name,) and plain_word(path[-1]) in labels]
    return sizes[0] if len(sizes) == 1 else name


def _unknown_feed(layer: Layer) -> InvalidRequestError:
    alike = resembling(layer, "size")
    suggestion = f"The size may be in {listed(alike)}. " if alike else ""
    return InvalidRequestError(
        "The file is not a known feed. Name its size field with size, and that field's unit with area. "
        + suggestion
        + layer.listing(),
        pointer="/size",
    )


def is_unknown_size(layer: Layer, name: str | None) -> bool:
    """Return whether the option `size` says that nobody has sized the fires up. A field of that name counts first."""
    return name is not None and plain_word(name) == "unknown" and not layer.find(name, "/size")


def _with_sizes(layer: Layer, naming: Naming, matcher: Matcher | None) -> Roles:
    feed = matcher.feed if matcher else declared.usual()
    known = matcher.find("size") if matcher else []
    mapped = matcher.find("mapped") if matcher else []
    if naming.size is None:
        if not known:
            raise _unknown_feed(layer)
        for name in known:
            layer.find(name, "/size")  # This raises an error if two fields have the name.
        return Roles(feed, naming.area or feed.area, feed.area, {"size": known, "mapped": mapped})
    if is_unknown_size(layer, naming.size):
        if (area := naming.area or (feed.area if matcher else None)) is None:
            raise InvalidRequestError("Give area, the unit of the thresholds: acre, hectare or km2.", pointer="/area")
        return Roles(feed, area, area, {"size": [], "mapped": [], "unit": []})
    name = _labelled_size(layer, layer.require(naming.size, "/size"))
    has_units = bool(matcher and matcher.find("unit"))
    if name in known and naming.area not in (None, feed.area) and not has_units:
        raise InvalidRequestError(
            f"area is {naming.area}, but {feed.name} gives {quote(name)} in {feed.area}s. "
            "Leave out the option size to have the sizes converted.",
            pointer="/area",
        )
    unit = naming.area or (feed.area if name in known else None)
    if unit is None:
        raise InvalidRequestError(
            f"The unit of {quote(name)} is never guessed. Give area: acre, hectare, km2 or m2.", pointer="/area"
        )
    check_named_unit(name, unit)
    if name not in known:
        return Roles(feed, unit, unit, {"size": [name], "mapped": [], "unit": []})
    return Roles(feed, unit, feed.area, {"size": [name], "mapped": mapped})


def _set_places(roles: Roles, feed_matcher: Matcher | None, usual: Matcher) -> None:
    """Prefer fields named latitude and longitude, because a feed's other coordinates may be the point of origin."""
    pairs = [(usual.find("latitude")[:1], usual.find("longitude")[:1])]
    if feed_matcher and (not usual.layer.has_geometry or not roles.feed.prefixes):
        pairs.append((feed_matcher.find("latitude"), feed_matcher.find("longitude")))
    for latitude, longitude in pairs:
        is_bare = {name.lower() for name in latitude + longitude} & {"x", "y"}
        if latitude and longitude and not (is_bare and usual.layer.has_geometry):
            roles.fields |= {"latitude": latitude, "longitude": longitude}
            return
    roles.fields |= {"latitude": [], "longitude": []}


def place_roles(layer: Layer) -> Roles:
    """Return the fields that give the places in a layer which is not one of fires."""
    roles = Roles(declared.usual(), "hectare", "hectare")
    usual = Matcher(layer, declared.usual(), prefixes_of(""))
    _set_places(roles, None, usual)
    roles.fields["shape"] = usual.find("shape")
    return roles


def known_feed(layer: Layer) -> Matcher | None:
    """Return the matcher of the first known feed that the layer is, if any."""
    return next(filter(Matcher.is_the_feed, (Matcher(layer, feed) for feed in declared.known())), None)


def find_roles(layer: Layer, naming: Naming) -> Roles:
    """Return which fields have each fire's size, name, times, place and state."""
    if not layer.count and not layer.names:
        return Roles(declared.usual(), naming.area or "hectare", "hectare")
    feed_matcher = known_feed(layer)
    roles = _with_sizes(layer, naming, feed_matcher)
    usual = Matcher(layer, declared.usual(), prefixes_of(next(iter(roles["size"]), "")))
    _set_places(roles, feed_matcher, usual)
    if naming.containment is not None:
        is_off = plain_word(naming.containment) in ("", "none") and not layer.find("none", "/containment")
        roles.fields["containment"] = [] if is_off else [layer.require(naming.containment, "/containment")]
    if naming.status_field:
        roles.fields["state"] = [layer.require(naming.status_field, "/status_field")]
    if naming.type_field:
        roles.fields["type"] = [layer.require(naming.type_field, "/type_field")]
    for role in get_args(Role):
        if role not in roles.fields and role != "size_label":
            by_feed = feed_matcher.find(role) if feed_matcher else []
            by_usual_name = [name for name in usual.find(role) if name not in by_feed + roles["size"]]
            if by_feed and role in ("containment", "started_at", "updated_at"):
                by_usual_name = []
            roles.fields[role] = by_feed + by_usual_name
            roles.guessed.update(by_usual_name)
    return roles
