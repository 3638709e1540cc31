"""Settings, read from `FIRELET_*` environment variables. docs/operating.md lists them."""

import os
import re
from functools import cache
from pathlib import Path
from typing import Annotated, Literal

import platformdirs
from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, PositiveInt, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict


def _split(value: object) -> object:
    return [part.strip() for part in value.split(",") if part.strip()] if isinstance(value, str) else value


_SCHEMES = ("redis://", "rediss://", "unix://", "redis+sentinel://", "rediss+sentinel://", "sentinel://")
_TILES = re.compile(r"https?://[\w.-]+(:\d{1,5})?/\S*", re.ASCII)
OWNER_NAME = re.compile(r"(?!no-key$|key-)[a-z0-9][a-z0-9_.-]{0,39}")
PROVIDERS = {
    "open-meteo": "https://api.open-meteo.com/v1/forecast?latitude={latitude}&longitude={longitude}&timezone=GMT"
    "&hourly=temperature_2m,relative_humidity_2m,wind_speed_10m,wind_direction_10m,precipitation"
    "&past_days=5&forecast_days=5",
    "nws": "https://api.weather.gov/points/{latitude},{longitude}",
    "met-norway": "https://api.met.no/weatherapi/locationforecast/2.0/compact?lat={latitude}&lon={longitude}",
}
Names = Annotated[list[str], NoDecode, BeforeValidator(_split)]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def split_key(entry: str) -> tuple[str | None, str]:
    """Return the owner's name and the key of an entry of FIRELET_API_KEYS, which is KEY or owner:NAME=KEY."""
    if not entry.startswith("owner:"):
        return None, entry
    name, _, key = entry.removeprefix("owner:").partition("=")
    return name.lower(), key.strip()


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="FIRELET_", env_ignore_empty=True, hide_input_in_errors=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("firelet"))
    redis_url: SecretStr | None = None
    redis_replicas: int = Field(0, ge=0, le=16)
    resources: Path | None = None
    landscape: Path | None = None
    weather: SecretStr | None = None
    weather_contact: str = Field("", max_length=200, pattern=r"^[ -~]*$")
    workers: int = Field(default_factory=lambda: min(_cores(), 4), ge=0, le=1024)
    api_processes: int = Field(1, ge=1, le=64)

    api_keys: Annotated[list[SecretStr], NoDecode, BeforeValidator(_split)] = []
    allow_no_keys: bool = False
    allowed_hosts: Names = []
    cors_origins: Names = []
    link_hosts: Names = []
    link_proxy: SecretStr | None = None
    keep_alive: PositiveInt = 75
    root_path: str = ""
    map_tiles: str = ""
    map_credit: str = ""
    trusted_proxies: Names = ["127.0.0.1", "::1"]

    wait_budget: PositiveFloat = 2.0
    wait_deadline: PositiveFloat | None = None
    job_budget: PositiveFloat = 3600.0
    max_computations: PositiveInt = Field(default_factory=lambda: min(_cores(), 4))
    max_waiting: int = Field(128, ge=0)
    max_queue: PositiveInt = 2000
    rate_limit: int = Field(60_000, ge=0)

    job_retention: PositiveFloat = 7 * 86400.0
    job_lease: float = Field(15.0, ge=1)
    boards_mb: PositiveFloat = 100.0
    cache_lifetime: NonNegativeFloat = 86400.0
    cache_mb: NonNegativeFloat = 128.0

    log_format: Literal["auto", "text", "json"] = "auto"
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] = "INFO"

    @property
    def deadline(self) -> float:
        return self.wait_deadline or 5 * self.wait_budget

    @field_validator("log_level", mode="before")
    @classmethod
    def _upper(cls, value: object) -> object:
        return value.upper() if isinstance(value, str) else value

    @field_validator("api_keys")
    @classmethod
    def _owners(cls, entries: list[SecretStr]) -> list[SecretStr]:
        pairs = {split_key(entry.get_secret_value()) for entry in entries}
        if not all(name is None or (key and OWNER_NAME.fullmatch(name)) for name, key in pairs):
            raise ValueError("a key with an owner is written owner:NAME=KEY, with up to 40 letters, digits and hyphens")
        if len({key for _, key in pairs}) < len(pairs):
            raise ValueError("one key is listed for two owners")
        return entries

    @field_validator("root_path")
    @classmethod
    def _prefix(cls, value: str) -> str:
        return "/" + value.strip("/") if value.strip("/") else ""

    @field_validator("map_tiles")
    @classmethod
    def _tile_address(cls, value: str) -> str:
        if value and not (_TILES.fullmatch(value) and all(part in value for part in ("{z}", "{x}", "{y}"))):
            raise ValueError("it must be like https://tiles.example.org/{z}/{x}/{y}.png, with one fixed host")
        return value

    @field_validator("weather")
    @classmethod
    def _provider(cls, value: SecretStr | None) -> SecretStr | None:
        text = value.get_secret_value().strip() if value else ""
        is_address = re.match(r"https?://[^/{}\s]+/\S*$", text) and "{latitude}" in text and "{longitude}" in text
        if text and not is_address and text.lower() not in PROVIDERS:
            raise ValueError(f"it must be {', '.join(PROVIDERS)}, or an address with {{latitude}} and {{longitude}}")
        return SecretStr(PROVIDERS.get(text.lower(), text)) if text else None

    @field_validator("redis_url")
    @classmethod
    def _scheme(cls, value: SecretStr | None) -> SecretStr | None:
        if value and not value.get_secret_value().startswith(_SCHEMES):
            raise ValueError(f"it must start with one of {', '.join(_SCHEMES)}")
        return value


@cache
def local_settings() -> Settings:
    """Return the settings from this process's environment, which is read only once."""
    return Settings()
