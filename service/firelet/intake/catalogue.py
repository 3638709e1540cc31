"""The catalogue of resources and fuels: the one that is shipped, or an agency's own."""

import hashlib
import tomllib
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

from firelet.behavior.fuels import FuelType, declared
from firelet.behavior.labels import find_fuel, is_non_fuel
from firelet.common.sources import PACKAGE
from firelet.common.text import plain_word, quote
from firelet.common.units import CHAIN, SYSTEMS
from firelet.containment.resources import IntensityLimit
from firelet.errors import FireletError, InvalidRequestError, UnavailableError
from firelet.formats.encodings import decode_noting
from firelet.intake.validation import invalid, read_json, validate
from firelet.schemas.catalogue import Capabilities, CatalogueFile, Fuel, ResourceKind
from firelet.settings import local_settings

_SHIPPED = PACKAGE / "containment" / "resources.toml"
_HIGHEST_LIMIT = 4_000.0  # kW/m


class Catalogue:
    def __init__(self, file: CatalogueFile) -> None:
        self.file = file
        self.kinds = file.kinds
        self.fuels = file.fuels
        self.digest = hashlib.sha256(file.model_dump_json().encode()).digest()
        self._codes = {plain_word(name): code for code, fuel in self.fuels.items() for name in (*fuel.names, code)}
        rated = [name for kind in self.kinds.values() if isinstance(kind.production, dict) for name in kind.production]
        if unknown := [name for name in [file.default_fuel, *rated] if self.fuel(name) is None]:
            raise invalid("/fuels", f"does not list {quote(unknown[0])}, which the catalogue uses. Add it there.")
        self.default_fuel = self.fuel(file.default_fuel) or file.default_fuel
        self.default_fuel_type = cast(FuelType, self.fuel_type(self.default_fuel))

    def fuel(self, name: str) -> str | None:
        """Return the code of a fuel, however its code or name is written."""
        if name in self.fuels:
            return name
        standard = find_fuel(name)
        return self._codes.get(plain_word(name)) or (standard.code if standard else None)

    def fuel_type(self, name: str) -> FuelType | None:
        """Return the standard fuel that gives this one its behaviour. For an agency's own fuel that is the nearest."""
        if (code := self.fuel(name)) is None:
            return None
        if (standard := find_fuel(name)) and standard.code == code:
            return standard
        if standard := find_fuel(code):
            return standard
        fuel = self._properties(code)
        nearest = find_fuel(fuel.fbp) or find_fuel(fuel.anderson)
        return replace(nearest, stands_in_for=code) if nearest else None

    def _properties(self, code: str) -> Fuel:
        """A standard fuel that an agency's catalogue does not list has its standard properties."""
        return self.fuels.get(code) or Fuel(**declared()["fuels"][code])

    def find_kind(self, name: str) -> ResourceKind | None:
        """Return a kind of resource, however its name is written."""
        return self.kinds.get(name) or next(
            (kind for listed, kind in self.kinds.items() if plain_word(listed) == plain_word(name)), None
        )

    def kind(self, name: str, where: str) -> ResourceKind:
        if kind := self.find_kind(name):
            return kind
        raise invalid(
            where, f"is {quote(name)}. Use one of {', '.join(self.kinds)}, or give the resource's production."
        )

    def production(self, kind: ResourceKind, code: str) -> float | None:
        """Return the metres of line that one builds in an hour, or None if the kind has no figure for this fuel."""
        fuel = self._properties(code)
        if kind.load and kind.turnaround:
            return CHAIN * fuel.drop * kind.load / kind.turnaround
        stated = kind.production
        if isinstance(stated, list):
            stated = stated[fuel.anderson - 1]
        elif isinstance(stated, dict):
            by_code = {self.fuel(name): value for name, value in stated.items()}
            stated = by_code.get(code, by_code.get(str(fuel.anderson)))
        return None if stated is None else float(SYSTEMS[self.file.measures].production.to_internal(stated))

    def share_on_slope(self, kind: ResourceKind, code: str, slope: float) -> float:
        """Return the share of its rate that a kind keeps in this fuel, on a slope of so many percent."""
        if not kind.slope_classes:
            return 1.0
        fitting = (one for one in kind.slope_classes if slope <= one.up_to)
        if (gentlest := min(fitting, key=lambda one: one.up_to, default=None)) is None:
            return 0.0
        share = gentlest.share
        return share[self._properties(code).anderson - 1] if isinstance(share, list) else share


def _with_capabilities(kind: ResourceKind, namesake: dict[str, Any] | None) -> ResourceKind:
    """An agency's kind has the capabilities of the shipped kind of its name, where it states none of its own."""
    if namesake is None:
        return kind
    shipped = validate(ResourceKind, namesake)
    stated = kind.model_fields_set | ({"full_rate_intensity"} if kind.intensity_limit else set())
    return kind.model_copy(
        update={name: getattr(shipped, name) for name in Capabilities.model_fields.keys() & namesake.keys() - stated}
    )


def limit_of(kind: ResourceKind | None, stated: float | None = None) -> IntensityLimit:
    """Return the intensities in kW/m that a resource can work at. `stated` is the request's own `intensity_limit`.

    A kind that states no limit has that of a dozer, which no resource exceeds. A bare rate of production has none.
    """
    if kind is None and stated is None:
        return IntensityLimit()
    none = (kind and kind.intensity_limit) or _HIGHEST_LIMIT
    share = kind.full_rate_intensity / none if kind and kind.full_rate_intensity else 0.5
    return IntensityLimit(share * (stated or none), stated or none)


@lru_cache(4)
def load_catalogue(path: Path | None) -> Catalogue:
    """An agency's file replaces the shipped kinds. It replaces the shipped fuels too, if it lists any."""
    standard = {name: declared()[name] for name in ("fuels", "fuels_source")}
    shipped = tomllib.loads(_SHIPPED.read_text(encoding="utf-8")) | standard
    if path is None:
        return Catalogue(validate(CatalogueFile, shipped))
    try:
        text = decode_noting(path.read_bytes())[0]
        agencys = read_json(text.encode()) if text.lstrip().startswith("{") else tomllib.loads(text)
        fuels = {name: shipped[name] for name in ("fuels", "default_fuel", "fuels_source")}
        file = validate(CatalogueFile, fuels | agencys)
        kinds = {name: _with_capabilities(kind, shipped["kinds"].get(name)) for name, kind in file.kinds.items()}
        return Catalogue(file.model_copy(update={"kinds": kinds}))
    except (OSError, tomllib.TOMLDecodeError, FireletError) as error:
        raise UnavailableError(f"FIRELET_RESOURCES cannot be used: {error}", code="bad-catalogue") from None


def catalogue() -> Catalogue:
    return load_catalogue(local_settings().resources)


def unknown_fuel(name: str, at: str) -> InvalidRequestError:
    if is_non_fuel(name):
        reason = "which is a map's class for ground that does not burn. Give the fuel that the fire is spreading into."
        return invalid(f"{at}/fire/fuel_type", f"is {quote(name)}, {reason}")
    return invalid(
        f"{at}/fire/fuel_type",
        f"is {quote(name)}, which is not a known fuel. Use one Canadian type such as C2, a US model such as 5 or GR2, "
        "or a name such as grass, brush or timber. /v1/resources lists them all.",
    )
