"""The catalogue of resources: the one that is shipped, or an agency's own."""

import hashlib
import re
import tomllib
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from firelet.contract.fields import Amount, Positive, Request
from firelet.contract.measures import CHAIN, SYSTEMS, Measures
from firelet.contract.validation import invalid, read_json, validate
from firelet.core.compiler import PACKAGE
from firelet.errors import FireletError, UnavailableError
from firelet.records.encodings import decode_noting
from firelet.records.text import plain_word, quote
from firelet.settings import local_settings

_SHIPPED = PACKAGE / "front" / "resources.toml"
_ANDERSON = re.compile(r"(?:anderson|fuelmodel|model|fm|fbfm)0?(\d\d?)")


class Fuel(Request):
    anderson: Annotated[int, Field(ge=1, le=13)]
    """The Anderson model whose rates of production it has."""
    drop: Amount
    """Chains of line that 100 gallons from the air make in it."""
    fbp: str | None = None
    """The type of the Canadian Fire Behavior Prediction System that it is nearest to."""
    names: list[str] = Field(default_factory=list)
    """What else it may be called."""


class ResourceKind(Request):
    description: str = ""
    """What one of it is."""
    production: Amount | Annotated[list[Amount], Field(min_length=13, max_length=13)] | dict[str, Amount] | None = None
    """Line per hour: one figure, one for each of the 13 Anderson models, or one by the name of each fuel."""
    load: Positive | None = None
    """In place of `production`, for an aircraft: hundreds of US gallons in a drop."""
    turnaround: Positive | None = None
    """With `load`: hours from one drop to the next."""
    duration: Positive | None = None
    """Hours for which it works; without it, to the end."""
    is_aircraft: bool = False
    """Whether it needs daylight."""
    source: str = "No source is given."
    """Where the figures come from."""

    @model_validator(mode="after")
    def _has_one_rate(self) -> Self:
        if (self.production is None) == (self.load is None) or (self.load is None) != (self.turnaround is None):
            raise ValueError("give production, or else load and turnaround")
        return self


class Catalogue(Request):
    measures: Measures
    """Those of `production`: metres or chains an hour."""
    kinds: dict[str, ResourceKind] = Field(min_length=1)
    """By the name that a request gives as `kind`."""
    fuels: dict[str, Fuel]
    """By their codes: Anderson's numbers, and the Canadian types."""
    default_fuel: str
    """The fuel of a fire that names none."""
    fuels_source: str = ""
    """Where the fuels' figures come from."""

    @model_validator(mode="after")
    def _names_its_own_fuels(self) -> Self:
        named = [name for kind in self.kinds.values() if isinstance(kind.production, dict) for name in kind.production]
        if unknown := [name for name in [self.default_fuel, *named] if self.fuel(name) is None]:
            raise ValueError(f"{quote(unknown[0])} is not one of its fuels")
        return self

    @cached_property
    def digest(self) -> bytes:
        return hashlib.sha256(self.model_dump_json().encode()).digest()

    @cached_property
    def _codes(self) -> dict[str, str]:
        return {plain_word(name): code for code, fuel in self.fuels.items() for name in (*fuel.names, code)}

    def fuel(self, name: str) -> str | None:
        """The code of a fuel, however it is written."""
        word = plain_word(name)
        return self._codes.get(found[1] if (found := _ANDERSON.fullmatch(word)) else word)

    def fuel_name(self, code: str) -> str:
        return f"{self.fuels[code].names[0]} ({code})" if self.fuels[code].names else code

    def kind(self, name: str, where: str) -> ResourceKind:
        for own, kind in self.kinds.items():
            if plain_word(own) == plain_word(name):
                return kind
        raise invalid(where, f"is {quote(name)}. Use one of {', '.join(self.kinds)}, or give production.")

    def production(self, kind: ResourceKind, code: str) -> float | None:
        """In metres an hour; None if the kind has no figure for this fuel."""
        fuel = self.fuels[code]
        if kind.load and kind.turnaround:
            return CHAIN * fuel.drop * kind.load / kind.turnaround
        stated = kind.production
        if isinstance(stated, list):
            stated = stated[fuel.anderson - 1]
        elif isinstance(stated, dict):
            by_code = {self.fuel(name): value for name, value in stated.items()}
            stated = by_code.get(code, by_code.get(str(fuel.anderson)))
        return None if stated is None else float(SYSTEMS[self.measures].production.read(stated))


@lru_cache(4)
def load_catalogue(path: Path | None) -> Catalogue:
    """An agency's file has its own kinds, and the shipped fuels unless it has its own."""
    fields = tomllib.loads(_SHIPPED.read_text(encoding="utf-8"))
    if path is None:
        return validate(Catalogue, fields)
    try:
        text = decode_noting(path.read_bytes())[0]
        own = read_json(text.encode()) if text.lstrip().startswith("{") else tomllib.loads(text)
        return validate(Catalogue, {name: fields[name] for name in ("fuels", "default_fuel", "fuels_source")} | own)
    except (OSError, tomllib.TOMLDecodeError, FireletError) as error:
        raise UnavailableError(f"FIRELET_RESOURCES cannot be used: {error}", code="bad-catalogue") from None


def catalogue() -> Catalogue:
    return load_catalogue(local_settings().resources)
