"""What was looked up for one fire. A job keeps this as JSON, so a field that is added needs a default."""

from dataclasses import dataclass, field

from firelet.landscape.ground import FuelNearby
from firelet.landscape.values import Value


@dataclass
class Found:
    fields: dict[str, float | str] = field(default_factory=dict)  # of the report, or a record's weather
    sources: dict[str, str] = field(default_factory=dict)  # of each of those, and of `weather` and `values`
    fuel: FuelNearby | None = None
    forecast: int | None = None  # its index among the forecasts that were fetched
    values: list[Value] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)  # by the field whose source failed: how it did
    absences: dict[str, str] = field(default_factory=dict)  # by the field that no source has: why not
    notes: list[str] = field(default_factory=list)

    def add(self, name: str, value: float | str, source: str) -> None:
        """Record a value that was looked up, with its source."""
        self.fields[name], self.sources[name] = value, source

    def lacks(self, name: str) -> str:
        """Return a sentence that says why a field was not looked up, or nothing."""
        reason = self.failures.get(name) or self.absences.get(name)
        return f"The {name.removesuffix('_type')} could not be looked up. {reason}" if reason else ""


@dataclass
class Findings:
    fires: list[Found]
    forecasts: list[str]  # each as the `file` of a request's weather
    format: int = 1
