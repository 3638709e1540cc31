"""The client's calls that name an operation."""
# Generated from the request models by scripts/generate. Do not edit.
# mypy: disable-error-code="overload-overlap"

import datetime
import pathlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, Never, NotRequired, TypedDict, Unpack, overload

from firelet.calling import on_service
from firelet.generated import signatures
from firelet.generated.types import (
    AllocationResult,
    AllocationStageDict,
    AttackResult,
    AvailableResourceDict,
    BasedUnitDict,
    BasingResult,
    CalibrationResult,
    CappedStageDict,
    CommittedResourceDict,
    DelayResult,
    DeploymentResult,
    DispatchFireDict,
    DispatchResult,
    DistributionResult,
    EscapeResult,
    ExpectedStartsDict,
    FireReportDict,
    ForecastFileDict,
    ForecastResult,
    HeldUnderDict,
    IgnitionsResult,
    IncidentsResult,
    InitialDict,
    NamedBaseDict,
    NamedFireDict,
    NewFiresDict,
    ObservationDict,
    OperationName,
    PhasesResult,
    PolicyResult,
    PricedStageDict,
    RemovalResult,
    ReplayResult,
    ResourceDict,
    ScatterRequestDict,
    SimulateResult,
    StageDict,
    StartZoneDict,
    SweepAxisDict,
    SweepResult,
    TypicalWeatherDict,
    UnitDict,
    UnitsDict,
    ValueAtRiskDict,
    VariantDict,
    WeatherResult,
)
from firelet.jobs.status import JobStatus, Submitted
from firelet.schemas.fields import Result

RESULTS: dict[str, type[Result]] = {
    "attack": AttackResult,
    "deployment": DeploymentResult,
    "basing": BasingResult,
    "weather": WeatherResult,
    "forecast": ForecastResult,
    "distribution": DistributionResult,
    "escape": EscapeResult,
    "simulate": SimulateResult,
    "allocation": AllocationResult,
    "phases": PhasesResult,
    "sweep": SweepResult,
    "removal": RemovalResult,
    "delay": DelayResult,
    "ignitions": IgnitionsResult,
    "policy": PolicyResult,
    "dispatch": DispatchResult,
    "incidents": IncidentsResult,
    "calibration": CalibrationResult,
    "replay": ReplayResult,
}


class _AttackFields(TypedDict):
    fire: FireReportDict
    weather: NotRequired[ObservationDict | Sequence[ObservationDict] | ForecastFileDict | None]
    resources: NotRequired[Sequence[CommittedResourceDict] | None]
    reinforcement: NotRequired[float | str | datetime.datetime | None]
    thresholds: NotRequired[float | Iterable[float] | None]
    losses: NotRequired[float | Iterable[float] | None]
    values: NotRequired[Sequence[ValueAtRiskDict] | None]
    monitor: NotRequired[bool]
    lookup: NotRequired[bool]
    measures: NotRequired[Literal["metric", "us"]]
    calibration: NotRequired[str | Mapping[str, Any] | CalibrationResult | None]
    scatter: NotRequired[ScatterRequestDict | None]
    horizon: NotRequired[float | str | datetime.datetime]
    time: NotRequired[str | datetime.datetime | None]
    available: NotRequired[Sequence[AvailableResourceDict] | None]
    target: NotRequired[float | None]
    review: NotRequired[float | str | datetime.datetime | None]
    times: NotRequired[Sequence[float | str | datetime.datetime] | None]
    quantiles: NotRequired[Iterable[float]]
    explain: NotRequired[bool]


class _DeploymentFields(TypedDict):
    fires: Sequence[NamedFireDict]
    lookup: NotRequired[bool]
    measures: NotRequired[Literal["metric", "us"]]
    calibration: NotRequired[str | Mapping[str, Any] | CalibrationResult | None]
    scatter: NotRequired[ScatterRequestDict | None]
    horizon: NotRequired[float | str | datetime.datetime]
    time: NotRequired[str | datetime.datetime | None]
    available: NotRequired[Sequence[UnitDict]]
    expected_starts: NotRequired[ExpectedStartsDict | None]
    mop_up: NotRequired[float]


class _BasingFields(TypedDict):
    bases: Sequence[NamedBaseDict]
    available: Sequence[BasedUnitDict]
    records: NotRequired[Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path]
    encoding: NotRequired[str | None]
    decimal: NotRequired[Literal["point", "comma"] | None]
    layer: NotRequired[str | None]
    records_at: NotRequired[str | None]
    size: NotRequired[str]
    area: NotRequired[Literal["acre", "hectare", "km2", "m2"] | None]
    seen_at: NotRequired[str | None]
    measures: NotRequired[Literal["metric", "us"] | None]
    calibration: NotRequired[str | Mapping[str, Any] | CalibrationResult | None]
    thresholds: NotRequired[float | Iterable[float] | None]
    losses: NotRequired[float | Iterable[float] | None]
    mop_up: NotRequired[float]
    seed: NotRequired[int]
    lookup: NotRequired[bool]
    zones: NotRequired[Sequence[StartZoneDict]]
    zone_count: NotRequired[int]
    season: NotRequired[int]
    starts: NotRequired[float | None]
    time: NotRequired[str | datetime.datetime | None]
    weather: NotRequired[ObservationDict | Sequence[ObservationDict] | ForecastFileDict | None]
    rule: NotRequired[Literal["nearest", "best-value"]]
    runs: NotRequired[int | None]


class _WeatherFields(TypedDict):
    records: Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path
    encoding: NotRequired[str | None]
    decimal: NotRequired[Literal["point", "comma"] | None]
    layer: NotRequired[str | None]
    records_at: NotRequired[str | None]
    utc_offset: NotRequired[float | None]
    station: NotRequired[str | None]
    latitude: NotRequired[float | None]
    longitude: NotRequired[float | None]
    ffmc: NotRequired[float | None]
    measures: NotRequired[Literal["metric", "us"] | None]
    time_field: NotRequired[str | None]
    temperature_field: NotRequired[str | None]
    humidity_field: NotRequired[str | None]
    wind_field: NotRequired[str | None]
    rain_field: NotRequired[str | None]
    wind_unit: NotRequired[Literal["km/h", "m/s", "mph", "knots"] | None]
    wind_height: NotRequired[Literal["10m", "20ft"] | None]


class _ForecastFields(TypedDict):
    initial: InitialDict
    schedule: Sequence[StageDict]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    thresholds: NotRequired[Iterable[float]]
    quantiles: NotRequired[Iterable[float]]
    times: NotRequired[Iterable[float] | None]


class _DistributionFields(TypedDict):
    initial: InitialDict
    schedule: Sequence[StageDict]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    time: NotRequired[float | None]
    max_active: NotRequired[float | None]
    max_footprint: NotRequired[float | None]
    joint: NotRequired[bool]


class _EscapeFields(TypedDict):
    initial: InitialDict
    schedule: Sequence[StageDict]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    thresholds: NotRequired[Iterable[float]]
    quantiles: NotRequired[Iterable[float]]
    max_footprint: NotRequired[float | None]
    method: NotRequired[Literal["auto", "spectral"]]


class _SimulateFields(TypedDict):
    initial: InitialDict
    schedule: Sequence[StageDict]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    thresholds: NotRequired[Iterable[float]]
    quantiles: NotRequired[Iterable[float]]
    times: NotRequired[Iterable[float] | None]
    runs: NotRequired[int]
    seed: NotRequired[int]
    paths: NotRequired[int]


class _AllocationFields(TypedDict):
    initial: InitialDict
    schedule: Sequence[AllocationStageDict]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    outcome: NotRequired[Literal["escape", "survival"]]
    threshold: NotRequired[float | None]
    horizon: NotRequired[Literal["end", "eventual"] | None]
    cost_exponent: NotRequired[float]
    budget: NotRequired[float | None]
    gamma_max: NotRequired[float | Sequence[float | None] | None]
    options: NotRequired[Iterable[float] | None]
    cost_weight: NotRequired[float | None]
    target: NotRequired[float | None]


class _PhasesFields(TypedDict):
    initial: InitialDict
    schedule: Sequence[CappedStageDict]
    cost_weights: Iterable[float]
    relative_costs: Iterable[float]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    outcome: NotRequired[Literal["escape", "survival"]]
    threshold: NotRequired[float | None]
    horizon: NotRequired[Literal["end", "eventual"] | None]
    cost_exponent: NotRequired[float]
    budget: NotRequired[float | None]
    gamma_max: NotRequired[float | Sequence[float | None] | None]
    options: NotRequired[Iterable[float] | None]
    cost_weight: NotRequired[float | None]


class _SweepFields(TypedDict):
    initial: InitialDict
    schedule: Sequence[StageDict]
    axes: Sequence[SweepAxisDict]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    threshold: NotRequired[float | None]
    horizon: NotRequired[Literal["end", "eventual"] | None]


class _RemovalFields(TypedDict):
    initial: InitialDict
    beta: float | Iterable[float]
    threshold: float
    gammas: Iterable[float]
    durations: Iterable[float]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    schedule: NotRequired[Sequence[StageDict]]
    target: NotRequired[float | None]


class _DelayFields(TypedDict):
    initial: InitialDict
    schedule: Sequence[StageDict]
    threshold: float
    gammas: Iterable[float]
    delays: Iterable[float]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    target: NotRequired[float | None]


class _IgnitionsFields(TypedDict):
    expected_ignitions: float
    suppression: float
    threshold: float
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    active: NotRequired[float | None]
    beta: NotRequired[float | Iterable[float]]


class _PolicyFields(TypedDict):
    initial: InitialDict
    schedule: Sequence[PricedStageDict]
    threshold: float
    cost_weight: float
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    options: NotRequired[Iterable[float] | None]
    compare: NotRequired[bool]


class _DispatchFields(TypedDict):
    fires: Sequence[DispatchFireDict]
    resources: Sequence[ResourceDict]
    weights: NotRequired[Iterable[float] | None]
    units: NotRequired[UnitsDict | None]
    reserve: NotRequired[NewFiresDict | None]


class _CalibrationFields(TypedDict):
    area: Literal["acre", "hectare", "km2", "m2"]
    records: NotRequired[Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path]
    encoding: NotRequired[str | None]
    decimal: NotRequired[Literal["point", "comma"] | None]
    layer: NotRequired[str | None]
    records_at: NotRequired[str | None]
    size: NotRequired[str]
    final_size: NotRequired[str]
    model: NotRequired[Literal["constant", "front", "level"]]
    held_under: NotRequired[Sequence[HeldUnderDict]]
    fuel_type: NotRequired[str | None]
    weather: NotRequired[TypicalWeatherDict | None]
    firelet_area: NotRequired[float | None]
    seen_at: NotRequired[str | None]
    started_at: NotRequired[str | None]
    held_at: NotRequired[str | None]
    group: NotRequired[str | None]
    rising: NotRequired[str | Sequence[str]]
    falling: NotRequired[str | Sequence[str]]
    without: NotRequired[Literal["age", "season", "hour"] | Sequence[Literal["age", "season", "hour"]]]
    half_life: NotRequired[float | None]
    held_half_life: NotRequired[float | None]
    slow_holding: NotRequired[str | Sequence[str]]
    measures: NotRequired[Literal["metric", "us"]]
    covariate: NotRequired[str | Sequence[str]]
    category: NotRequired[str | Sequence[str]]
    spline: NotRequired[str | Sequence[str]]
    interaction: NotRequired[str | Sequence[str]]
    optional: NotRequired[str | Sequence[str]]
    random_beta: NotRequired[bool]
    penalty: NotRequired[float]
    max_size: NotRequired[float | None]
    size_class: NotRequired[float | Iterable[float]]
    above: NotRequired[float | Iterable[float]]
    validate_by: NotRequired[str | None]
    validate_from: NotRequired[float | None]
    validation_share: NotRequired[float]
    seed: NotRequired[int]
    name: NotRequired[str]
    region: NotRequired[str]
    credit: NotRequired[str]


class _ReplayFields(TypedDict):
    records: Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path
    variants: Sequence[VariantDict]
    encoding: NotRequired[str | None]
    decimal: NotRequired[Literal["point", "comma"] | None]
    layer: NotRequired[str | None]
    records_at: NotRequired[str | None]
    size: NotRequired[str]
    area: NotRequired[Literal["acre", "hectare", "km2", "m2"] | None]
    seen_at: NotRequired[str | None]
    measures: NotRequired[Literal["metric", "us"] | None]
    calibration: NotRequired[str | Mapping[str, Any] | CalibrationResult | None]
    thresholds: NotRequired[float | Iterable[float] | None]
    losses: NotRequired[float | Iterable[float] | None]
    mop_up: NotRequired[float]
    seed: NotRequired[int]
    final_size: NotRequired[str | None]
    first_day: NotRequired[str | None]
    last_day: NotRequired[str | None]
    runs: NotRequired[int]


class Calls:
    def _call_typed(self, operation: str, fields: dict[str, Any]) -> Any:
        raise NotImplementedError

    def _submit_typed(self, operation: str, fields: dict[str, Any], key: str | None) -> JobStatus:
        raise NotImplementedError

    attack = on_service(signatures.attack)
    deployment = on_service(signatures.deployment)
    basing = on_service(signatures.basing)
    weather = on_service(signatures.weather)
    forecast = on_service(signatures.forecast)
    distribution = on_service(signatures.distribution)
    escape = on_service(signatures.escape)
    simulate = on_service(signatures.simulate)
    allocation = on_service(signatures.allocation)
    phases = on_service(signatures.phases)
    sweep = on_service(signatures.sweep)
    removal = on_service(signatures.removal)
    delay = on_service(signatures.delay)
    ignitions = on_service(signatures.ignitions)
    policy = on_service(signatures.policy)
    dispatch = on_service(signatures.dispatch)
    incidents = on_service(signatures.incidents)
    calibration = on_service(signatures.calibration)
    replay = on_service(signatures.replay)

    @overload
    def call(self, operation: Literal["attack"], /, **fields: Unpack[_AttackFields]) -> AttackResult: ...
    @overload
    def call(self, operation: Literal["deployment"], /, **fields: Unpack[_DeploymentFields]) -> DeploymentResult: ...
    @overload
    def call(self, operation: Literal["basing"], /, **fields: Unpack[_BasingFields]) -> BasingResult: ...
    @overload
    def call(self, operation: Literal["weather"], /, **fields: Unpack[_WeatherFields]) -> WeatherResult: ...
    @overload
    def call(self, operation: Literal["forecast"], /, **fields: Unpack[_ForecastFields]) -> ForecastResult: ...
    @overload
    def call(
        self, operation: Literal["distribution"], /, **fields: Unpack[_DistributionFields]
    ) -> DistributionResult: ...
    @overload
    def call(self, operation: Literal["escape"], /, **fields: Unpack[_EscapeFields]) -> EscapeResult: ...
    @overload
    def call(self, operation: Literal["simulate"], /, **fields: Unpack[_SimulateFields]) -> SimulateResult: ...
    @overload
    def call(self, operation: Literal["allocation"], /, **fields: Unpack[_AllocationFields]) -> AllocationResult: ...
    @overload
    def call(self, operation: Literal["phases"], /, **fields: Unpack[_PhasesFields]) -> PhasesResult: ...
    @overload
    def call(self, operation: Literal["sweep"], /, **fields: Unpack[_SweepFields]) -> SweepResult: ...
    @overload
    def call(self, operation: Literal["removal"], /, **fields: Unpack[_RemovalFields]) -> RemovalResult: ...
    @overload
    def call(self, operation: Literal["delay"], /, **fields: Unpack[_DelayFields]) -> DelayResult: ...
    @overload
    def call(self, operation: Literal["ignitions"], /, **fields: Unpack[_IgnitionsFields]) -> IgnitionsResult: ...
    @overload
    def call(self, operation: Literal["policy"], /, **fields: Unpack[_PolicyFields]) -> PolicyResult: ...
    @overload
    def call(self, operation: Literal["dispatch"], /, **fields: Unpack[_DispatchFields]) -> DispatchResult: ...
    @overload
    def call(
        self,
        operation: Literal["incidents"],
        /,
        *,
        records: Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path,
        threshold: float | Iterable[float],
        encoding: str | None = None,
        decimal: Literal["point", "comma"] | None = None,
        layer: str | None = None,
        records_at: str | None = None,
        lookup: bool = False,
        calibration: str | Mapping[str, Any] | CalibrationResult | None = None,
        held_within: float | Iterable[float] = (),
        beta: float | None = None,
        gamma: float | None = None,
        firelet_area: float | None = None,
        active_share: float | None = None,
        measures: Literal["metric", "us"] | None = None,
        size: str | None = None,
        area: Literal["acre", "hectare", "km2", "m2"] | None = None,
        containment: str | None = None,
        status_field: str | None = None,
        out_value: str | Sequence[str] = (),
        type_field: str | None = None,
        burn_value: str | Sequence[str] = (),
        seen_at: str | None = None,
        constants: Mapping[str, float | str] = ...,
        **covariates: float | str,
    ) -> IncidentsResult: ...
    @overload
    def call(self, operation: Literal["calibration"], /, **fields: Unpack[_CalibrationFields]) -> CalibrationResult: ...
    @overload
    def call(self, operation: Literal["replay"], /, **fields: Unpack[_ReplayFields]) -> ReplayResult: ...

    # This overload is for a name known only at run time. `Never` accepts `**request`, but not a mistyped keyword.
    @overload
    def call(self, operation: OperationName, /, **fields: Never) -> Any: ...
    def call(self, operation: str, /, **fields: Any) -> Any:
        """Make a waiting call, and return its typed result. The method of the operation's name lists the fields."""
        return self._call_typed(operation, fields)

    @overload
    def submit(
        self, operation: Literal["attack"], /, *, idempotency_key: str | None = None, **fields: Unpack[_AttackFields]
    ) -> Submitted[AttackResult]: ...
    @overload
    def submit(
        self,
        operation: Literal["deployment"],
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[_DeploymentFields],
    ) -> Submitted[DeploymentResult]: ...
    @overload
    def submit(
        self, operation: Literal["basing"], /, *, idempotency_key: str | None = None, **fields: Unpack[_BasingFields]
    ) -> Submitted[BasingResult]: ...
    @overload
    def submit(
        self, operation: Literal["weather"], /, *, idempotency_key: str | None = None, **fields: Unpack[_WeatherFields]
    ) -> Submitted[WeatherResult]: ...
    @overload
    def submit(
        self,
        operation: Literal["forecast"],
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[_ForecastFields],
    ) -> Submitted[ForecastResult]: ...
    @overload
    def submit(
        self,
        operation: Literal["distribution"],
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[_DistributionFields],
    ) -> Submitted[DistributionResult]: ...
    @overload
    def submit(
        self, operation: Literal["escape"], /, *, idempotency_key: str | None = None, **fields: Unpack[_EscapeFields]
    ) -> Submitted[EscapeResult]: ...
    @overload
    def submit(
        self,
        operation: Literal["simulate"],
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[_SimulateFields],
    ) -> Submitted[SimulateResult]: ...
    @overload
    def submit(
        self,
        operation: Literal["allocation"],
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[_AllocationFields],
    ) -> Submitted[AllocationResult]: ...
    @overload
    def submit(
        self, operation: Literal["phases"], /, *, idempotency_key: str | None = None, **fields: Unpack[_PhasesFields]
    ) -> Submitted[PhasesResult]: ...
    @overload
    def submit(
        self, operation: Literal["sweep"], /, *, idempotency_key: str | None = None, **fields: Unpack[_SweepFields]
    ) -> Submitted[SweepResult]: ...
    @overload
    def submit(
        self, operation: Literal["removal"], /, *, idempotency_key: str | None = None, **fields: Unpack[_RemovalFields]
    ) -> Submitted[RemovalResult]: ...
    @overload
    def submit(
        self, operation: Literal["delay"], /, *, idempotency_key: str | None = None, **fields: Unpack[_DelayFields]
    ) -> Submitted[DelayResult]: ...
    @overload
    def submit(
        self,
        operation: Literal["ignitions"],
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[_IgnitionsFields],
    ) -> Submitted[IgnitionsResult]: ...
    @overload
    def submit(
        self, operation: Literal["policy"], /, *, idempotency_key: str | None = None, **fields: Unpack[_PolicyFields]
    ) -> Submitted[PolicyResult]: ...
    @overload
    def submit(
        self,
        operation: Literal["dispatch"],
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[_DispatchFields],
    ) -> Submitted[DispatchResult]: ...
    @overload
    def submit(
        self,
        operation: Literal["incidents"],
        /,
        *,
        idempotency_key: str | None = None,
        records: Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path,
        threshold: float | Iterable[float],
        encoding: str | None = None,
        decimal: Literal["point", "comma"] | None = None,
        layer: str | None = None,
        records_at: str | None = None,
        lookup: bool = False,
        calibration: str | Mapping[str, Any] | CalibrationResult | None = None,
        held_within: float | Iterable[float] = (),
        beta: float | None = None,
        gamma: float | None = None,
        firelet_area: float | None = None,
        active_share: float | None = None,
        measures: Literal["metric", "us"] | None = None,
        size: str | None = None,
        area: Literal["acre", "hectare", "km2", "m2"] | None = None,
        containment: str | None = None,
        status_field: str | None = None,
        out_value: str | Sequence[str] = (),
        type_field: str | None = None,
        burn_value: str | Sequence[str] = (),
        seen_at: str | None = None,
        constants: Mapping[str, float | str] = ...,
        **covariates: float | str,
    ) -> Submitted[IncidentsResult]: ...
    @overload
    def submit(
        self,
        operation: Literal["calibration"],
        /,
        *,
        idempotency_key: str | None = None,
        **fields: Unpack[_CalibrationFields],
    ) -> Submitted[CalibrationResult]: ...
    @overload
    def submit(
        self, operation: Literal["replay"], /, *, idempotency_key: str | None = None, **fields: Unpack[_ReplayFields]
    ) -> Submitted[ReplayResult]: ...

    @overload
    def submit(
        self, operation: OperationName, /, *, idempotency_key: str | None = None, **fields: Never
    ) -> JobStatus: ...
    def submit(self, operation: str, /, *, idempotency_key: str | None = None, **fields: Any) -> JobStatus:
        """Submit a job. It is sent up to three times if the service is unavailable, but makes only one job."""
        return self._submit_typed(operation, fields, idempotency_key)
