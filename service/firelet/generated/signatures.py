"""The keywords and the help of each operation, which its function and its client method share."""
# Generated from the request models by scripts/generate. Do not edit.
# mypy: disable-error-code="empty-body"

import datetime
import pathlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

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


def attack(
    *,
    fire: FireReportDict,
    weather: ObservationDict | Sequence[ObservationDict] | ForecastFileDict | None = None,
    resources: Sequence[CommittedResourceDict] | None = None,
    reinforcement: float | str | datetime.datetime | None = None,
    thresholds: float | Iterable[float] | None = None,
    losses: float | Iterable[float] | None = None,
    values: Sequence[ValueAtRiskDict] | None = None,
    monitor: bool = False,
    lookup: bool = False,
    measures: Literal["metric", "us"] = "metric",
    calibration: str | Mapping[str, Any] | CalibrationResult | None = None,
    scatter: ScatterRequestDict | None = None,
    horizon: float | str | datetime.datetime = 72.0,
    time: str | datetime.datetime | None = None,
    available: Sequence[AvailableResourceDict] | None = None,
    target: float | None = None,
    review: float | str | datetime.datetime | None = None,
    times: Sequence[float | str | datetime.datetime] | None = None,
    quantiles: Iterable[float] = [0.1, 0.5, 0.9],
    explain: bool = False,
) -> AttackResult:
    """Plan the attack on one fire.

    From a fire report, its weather and the crews: the chance that it is held or reaches each size by the clock,
    what each resource is worth, and the best order from what is available.

    Args:
        fire: The fire as it was reported.
        weather: The weather at the fire: one observation, a list of observations with their times, or a forecast
            file.
        resources: The resources that are at the fire or on their way. An empty list means that there are none. If
            it is left out, the fire gets its calibration's usual response.
        reinforcement: When the usual response takes over from the listed resources: hours, a time, or "never". In
            `attack` the default is three hours after the first ground resource arrives, and never without one. In
            `deployment` it is the first 08:00 that is at least six hours from now, or 18 hours for a fire that
            gives no time. If there are no more crews than fires, it is a day later at a fire that nobody has been
            to.
        thresholds: The sizes that matter, in hectares or acres. By default they are twice and ten times the
            present size.
        losses: The further loss if the fire reaches each threshold, in the same money as the costs. By default
            each is 1.
        values: What is at stake round the fire. The expected loss of these adds to that of `losses`. With
            `lookup`, the default is the operator's layer. An empty list means that there are none.
        monitor: The same as `fire.monitor`: whether an order may leave the fire with nobody on the ground.
        lookup: Whether to fill what is left out from the operator's sources, by each fire's place. What is stated
            wins.
        measures: The units of the request and of the result. Metric is ha, m/min, m/h, °C, km/h, mm and kW/m. US
            is acres, chains/h, °F, mph, inches and Btu/ft/s.
        calibration: The name or the document of a calibration, which tells how such fires have spread in a
            region. Without it a fire gets `general`, unless it is a textbook case with a `spread_rate` of its
            own.
        scatter: How uncertain the rates of spread and of line production are. Give 0 for both to take them as
            known.
        horizon: How far ahead the risk is counted, in hours or as a time.
        time: When units leave. By default, travel counts from each fire's own time. Stated hours of `arrival`
            count from this too, if they would otherwise be before it.
        available: The resources that could be sent too. With these, the result recommends an `order`.
        target: The highest acceptable chance that the fire reaches its next threshold. The order is then the
            cheapest that meets it.
        review: The time of the next report on the fire. The result's `triggers` then say what to watch for.
        times: The times at which to report. By default these are 1, 2, 4, 8, 12, 24 and 48 hours, and the
            horizon.
        quantiles: The levels at which to give the fire's size, such as 0.5 for the median.
        explain: Whether to give each member of the mixture too, as a `forecast` request with its β and γ.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        escape: The chance that the fire reaches each threshold by the horizon.
        held: The chance that none of its perimeter is uncontrolled by the horizon. It is null for the usual
            response of a calibration that was fitted without containment times.
        loss: The expected loss: the sum of each threshold's and each value's loss times its chance.
        warnings: The texts of the advisories that are dangers or cautions. Show them wherever you show a figure.
        notes: The text of every advisory, followed by what was understood of the request and every default that
            was used.
        summary: The answer in a few sentences.
        measures: The units of the request and of this result: metric or us.
        horizon: The hours up to which the risk is counted. It is null where the chances are those of ever
            reaching a size.
        outlook: The figures at each of the request's `times`, with the resources that are committed.
        outrun: The chance that the committed crews stall on the flanks, because the fire is too fast or too
            intense for them.
        resources: Each committed and available resource, as it was understood.
        worth: The figures with one fewer of each committed resource, and with one more of each available one.
        engine: The version of the engine that made this result.
        advisories: What the reader must know, each with a code and a severity. The gravest come first.
        values: The values at risk, the largest expected loss first. Their chances are with the same resources as
            `escape`.
        looked_up: With `lookup`: each value that was filled in, with its source.
        running: Whether the fire is running, or will be. A rate of spread of your own counts as a run.
        growth: What the earlier reports imply.
        behavior: The spread, intensity and flames of the head. This needs a known fuel, and weather or an
            observed spread.
        calibration: The name of the calibration that set the fire's spread, if one did.
        regional: The named calibration's own chances, if it is blind to weather or was fitted without containment
            times.
        reinforcement: The hour at which the usual response is assumed to take over, with the recommended
            resources.
        understood: The report repeated in other words and units, so that a slip shows. It is among the `notes`
            too.
        clock: The horizon as a time by the clock, if the report gave its time.
        if_it_runs: At each of `times`: how far the head goes if it runs from now and nothing stops it. This is no
            forecast. It goes at the observed rate if that is a run's, and otherwise at the predicted rate. Both
            follow the weather.
        usual: The same figures under the response that such fires usually get, unless the spread is your own.
        order: The available resources to send: those with the least cost and loss together, or the cheapest that
            meet `target`.
        triggers: With `review`: the sizes at that report past which the best order changes, from the smallest up.
        frontier: The orders whose expected loss no cheaper order matches, from the cheapest up.
        latest_arrival: The latest hour at which the order's first resource may arrive and still meet the
            `target`. The rest of the order is put off by as much. Without `available`, this is for the committed
            resources.
        latest_arrival_clock: The latest arrival as a time by the clock.
        release: The earliest hour at which each resource may leave and still meet the `target`, if all the others
            stay. The last ground resource is not released from a fire that may still be burning, so its hour is
            then the horizon.
        release_clock: The times of release by the clock.
        curves: The outlook in fine steps, for drawing.
        members: With `explain`, the β and γ behind the answer. The forecasts of these members mix to `escape` and
            `held`.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def deployment(
    *,
    fires: Sequence[NamedFireDict],
    lookup: bool = False,
    measures: Literal["metric", "us"] = "metric",
    calibration: str | Mapping[str, Any] | CalibrationResult | None = None,
    scatter: ScatterRequestDict | None = None,
    horizon: float | str | datetime.datetime = 72.0,
    time: str | datetime.datetime | None = None,
    available: Sequence[UnitDict] = (),
    expected_starts: ExpectedStartsDict | None = None,
    mop_up: float = 2.0,
) -> DeploymentResult:
    """Who goes to which fire.

    Named units among several fires, from bases or stated travel times, for the least cost and expected loss. It
    says which crews move on, what to keep for new starts, and which fires stay uncovered and why.

    Args:
        fires: The fires, each stated as in `attack`. Here a fire that lists no `resources` has nobody committed.
        lookup: Whether to fill what is left out from the operator's sources, by each fire's place. What is stated
            wins.
        measures: The units of the request and of the result. Metric is ha, m/min, m/h, °C, km/h, mm and kW/m. US
            is acres, chains/h, °F, mph, inches and Btu/ft/s.
        calibration: The name or the document of a calibration, which tells how such fires have spread in a
            region. Without it a fire gets `general`, unless it is a textbook case with a `spread_rate` of its
            own.
        scatter: How uncertain the rates of spread and of line production are. Give 0 for both to take them as
            known.
        horizon: How far ahead the risk is counted, in hours or as a time.
        time: When units leave. By default, travel counts from each fire's own time. Stated hours of `arrival`
            count from this too, if they would otherwise be before it.
        available: The units that can be sent, and those that are out already.
        expected_starts: The fires that are expected to start. Units are kept at home for them where that saves
            more.
        mop_up: The hours that a crew stays once its fire is held. Set it to the horizon to stop crews from going
            on later.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        warnings: The texts of the advisories that are dangers or cautions. Show them wherever you show a figure.
        notes: The text of every advisory, followed by what was understood of the request and every default that
            was used.
        summary: The answer in a few sentences.
        measures: The units of the request and of this result: metric or us.
        assignments: What each fire gets and its chances, in the order of the request's `fires`.
        cost: The cost of the units that are sent or moved now. Those that stay where they are cost nothing.
        loss: The expected loss, summed over all the fires and the expected starts.
        gap: By what fraction, at most, another plan could lower the cost and loss. On a large day this is an
            estimate. Except on the smallest days, it leaves out crews' later fires.
        unassigned: How many of each unit stay at home, by the unit's id. The reserve is among them.
        uncovered: The fires that are sent nothing, now or later, each with the reason.
        worth_of_one_more: What one more unit of each kind would save.
        engine: The version of the engine that made this result.
        advisories: What the reader must know, each with a code and a severity. The gravest come first.
        moves: The units that are out already, and change fire.
        reserve: With `expected_starts`: what stays at home for them, and their expected loss.
        looked_up: With `lookup`: each value that was filled in for any fire, with its source.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def basing(
    *,
    bases: Sequence[NamedBaseDict],
    available: Sequence[BasedUnitDict],
    records: Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path | None = None,
    encoding: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    layer: str | None = None,
    records_at: str | None = None,
    size: str = "unknown",
    area: Literal["acre", "hectare", "km2", "m2"] | None = None,
    seen_at: str | None = None,
    measures: Literal["metric", "us"] | None = None,
    calibration: str | Mapping[str, Any] | CalibrationResult | None = None,
    thresholds: float | Iterable[float] | None = None,
    losses: float | Iterable[float] | None = None,
    mop_up: float = 2.0,
    seed: int = 0,
    lookup: bool = False,
    zones: Sequence[StartZoneDict] = (),
    zone_count: int = 12,
    season: int = 15,
    starts: float | None = None,
    time: str | datetime.datetime | None = None,
    weather: ObservationDict | Sequence[ObservationDict] | ForecastFileDict | None = None,
    rule: Literal["nearest", "best-value"] = "best-value",
    runs: int | None = None,
) -> BasingResult:
    """Place units for tomorrow.

    Places units among bases before the fires start, at the least cost of moves plus expected loss, and gives each
    zone's response time with and without the plan.

    Args:
        bases: Where units may wait.
        available: The units, each with a `home` and a `speed`.
        records: A file of past fires with places and times, as JSON, as text, or as bytes in a `data:` URI.
        encoding: The file's code page, such as cp1250, if it is neither Unicode nor Windows-1252.
        decimal: The decimal mark, for a file whose numbers do not show it.
        layer: The layer, sheet or KML folder to read, in a file that has several.
        records_at: The path of the list to read within a JSON file, such as `data.fires`.
        size: The file's field with each fire's size when it was first seen. By default nobody has sized the fires
            up.
        area: The unit of the file's sizes. By default it is that of the `measures`, unless a field of sizes is
            named.
        seen_at: The file's field with the time of each report. By default it is one with a usual name, such as
            `started_at`.
        measures: The units of the request, of the result and of the file's weather: metric (the default) or us.
        calibration: The name or the document of a calibration, which tells how fires spread in a region. By
            default, `general`.
        thresholds: The sizes that count as an escape. By default they are 10 and 100.
        losses: The further loss if a fire reaches each threshold, in the same money as the costs. By default each
            is 1.
        mop_up: The hours that a crew stays once its fire is held.
        seed: The seed of the random draws. The same request and seed give the same result, however the work is
            split.
        lookup: Whether to fill what is left out from the operator's sources, by each fire's place. What is stated
            wins.
        zones: Where starts are expected, all on one day. Give these, or a history in `records` from which they
            are made.
        zone_count: How many zones to make from the history, at most.
        season: The history's fires count if their dates, in any year, are within so many days of that of `time`.
        starts: How many starts are expected in all the history's zones together. By default it is the season's
            daily mean.
        time: When a typical start is reported. A history needs it. With `lookup`, the default is 14:00 tomorrow.
        weather: The weather in every zone that has none of its own.
        rule: How units will be sent to the fires, as in `replay`.
        runs: How many days are drawn. By default they have about 3,000 starts together, and are from 40 to 2,000.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        warnings: The texts of the advisories that are dangers or cautions. Show them wherever you show a figure.
        notes: The text of every advisory, followed by what was understood of the request and every default that
            was used.
        summary: The answer in a few sentences. Response times come first, since they need no model of the fire.
        runs: How many times the days were simulated.
        seed: The seed of the random draws.
        measures: The units of the result.
        placements: Where each unit should wait.
        response_minutes: The mean time from a report until a crew is at work, with the plan.
        response_minutes_at_home: The same if every unit stays at home.
        cost: The cost of the moves.
        loss: The expected loss with the plan. What a resource buys is modelled, not measured.
        loss_at_home: The expected loss if every unit stays at home.
        sending_cost: The expected cost of sending units to the fires. The plan has the least sum of this, `cost`
            and `loss`.
        sending_cost_at_home: The same if every unit stays at home.
        saves: `loss_at_home` less `loss`.
        saves_between: The least and the most that it is, under weak and full returns to more resources.
        saves_standard_error: How far the days that were drawn may have moved it.
        noise: The part of it that is not found again on as many fresh days, to which the plan was not fitted.
        proven: Whether every placement was tried. Otherwise the plan is the end of a search by single moves and
            swaps.
        zones: The figures of each zone, with and without the plan.
        worth_of_one_more: What one more unit of each kind would save, with the others where the plan has them.
        engine: The version of the engine that made this result.
        advisories: What the reader must know, each with a code and a severity. The gravest come first.
        looked_up: With `lookup`: each value that was filled in for a zone, with its source.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def weather(
    *,
    records: Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path,
    encoding: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    layer: str | None = None,
    records_at: str | None = None,
    utc_offset: float | None = None,
    station: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    ffmc: float | None = None,
    measures: Literal["metric", "us"] | None = None,
    time_field: str | None = None,
    temperature_field: str | None = None,
    humidity_field: str | None = None,
    wind_field: str | None = None,
    rain_field: str | None = None,
    wind_unit: Literal["km/h", "m/s", "mph", "knots"] | None = None,
    wind_height: Literal["10m", "20ft"] | None = None,
) -> WeatherResult:
    """Read a weather forecast.

    Takes a forecast as it was downloaded, and returns its hours with the Fine Fuel Moisture Code and the Initial
    Spread Index.

    Args:
        records: The file's content, given as JSON, as text, or as bytes in a `data:` URI.
        encoding: The file's code page, such as cp1250, if it is neither Unicode nor Windows-1252.
        decimal: The decimal mark, for a file whose numbers do not show it.
        layer: The layer, sheet or KML folder to read, in a file that has several.
        records_at: The path of the list to read within a JSON file, such as `data.fires`.
        utc_offset: How many hours the file's times are ahead of UTC, if they name no zone. Mountain Daylight Time
            is -6. By default they are read by the clocks at the file's own place, or else at the fire's.
        station: The code or the name of the station to read, in a table that has several.
        latitude: The latitude of the fire. With `longitude`, it picks the nearest place from a file that has
            several.
        longitude: The longitude of the fire, in degrees east. It is negative in the Americas.
        ffmc: The Fine Fuel Moisture Code at the start of the file.
        measures: The units of the result, which are metric by default. If given, they also apply to columns that
            name no unit.
        time_field: The column of times, in a table whose names are not recognised.
        temperature_field: The column of air temperatures.
        humidity_field: The column of relative humidities, in percent.
        wind_field: The column of wind speeds.
        rain_field: The column of rain. It holds what fell since the row before, unless its name shows a total or
            a period.
        wind_unit: The unit of a table's wind speeds, if their column names none. It counts before `measures`.
        wind_height: The height of the file's wind. By default it is 10 m, unless the file shows that it is 20 ft,
            as at a RAWS.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        format: The source or format that the file was recognised as.
        measures: The units of the values: metric or us.
        notes: What was assumed or filled in while the file was read.
        members: The members of the forecast. There is one, unless the file is an ensemble.
        engine: The version of the engine that made this result.
        advisories: Those of the notes that say where the reading may be wrong, each with a code and a severity.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def forecast(
    *,
    initial: InitialDict,
    schedule: Sequence[StageDict],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    thresholds: Iterable[float] = (),
    quantiles: Iterable[float] = (),
    times: Iterable[float] | None = None,
) -> ForecastResult:
    """Forecast a fire.

    Forecasts, at each time, the probability that the fire is out, the probability that it has escaped, and its
    active size and footprint.

    Args:
        initial: The state of the fire now.
        schedule: The stages of constant spread and suppression, in order. After the last stage ends, its `beta`
            continues without suppression.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        thresholds: The footprints at which the fire counts as escaped. The result gives the probability of
            reaching each.
        quantiles: The levels of the quantiles to report, such as 0.5 for the median.
        times: The times at which to report, counted from the start. By default, they are the ends of the stages.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        outlook: The forecast at each report time, in the order of the request.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def distribution(
    *,
    initial: InitialDict,
    schedule: Sequence[StageDict],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    time: float | None = None,
    max_active: float | None = None,
    max_footprint: float | None = None,
    joint: bool = False,
) -> DistributionResult:
    """The distribution of sizes.

    Gives the probability of every active size and every footprint at one time and, on request, their joint
    distribution.

    Args:
        initial: The state of the fire now.
        schedule: The stages of constant spread and suppression, in order. After the last stage ends, its `beta`
            continues without suppression.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        time: The time at which to report the sizes. By default, it is the end of the schedule.
        max_active: The largest active size to list. The default covers 99.9% of outcomes, if the limits allow.
        max_footprint: The largest footprint to list. The default covers 99.9% of outcomes, if the limits allow.
        joint: Whether to return the joint distribution of footprint and active size as well.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        time: The time to which the distributions apply, counted from the start.
        active: The distribution of the active size, which is the area that is burning.
        footprint: The distribution of the footprint, which is the area that has burned or is burning.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        joint: The probability of each pair of sizes, indexed [position in footprint.size][position in
            active.size].

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def escape(
    *,
    initial: InitialDict,
    schedule: Sequence[StageDict],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    thresholds: Iterable[float] = (),
    quantiles: Iterable[float] = (),
    max_footprint: float | None = None,
    method: Literal["auto", "spectral"] = "auto",
) -> EscapeResult:
    """How a fire ends.

    Gives the long-run outcome of a fire: the probability that it ever reaches each threshold, the probability
    that it goes out, its final size and how long it burns.

    Args:
        initial: The state of the fire now.
        schedule: The stages of constant spread and suppression, in order. After the last stage ends, its `beta`
            continues without suppression.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        thresholds: The footprints at which the fire counts as escaped. The result gives the probability of
            reaching each.
        quantiles: The levels of the quantiles to report, such as 0.5 for the median.
        max_footprint: If this is given, the result includes the distribution of the final footprint up to this
            size.
        method: How to compute `escape`. `auto` picks the quickest exact method. `spectral` uses the Pollaczek
            integral of arXiv 2410.02765, and refuses the request where that integral is inaccurate.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        escape: The probability that the footprint ever reaches each threshold.
        extinguished: The probability that the fire ever goes out.
        footprint_mean: The mean final footprint. It is null if the mean is infinite.
        quantiles: The quantiles of the final footprint.
        extinction_time_quantiles: The quantiles of the time at which the fire goes out.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        footprint: The distribution of the final footprint. It is present only if the request has `max_footprint`.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def simulate(
    *,
    initial: InitialDict,
    schedule: Sequence[StageDict],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    thresholds: Iterable[float] = (),
    quantiles: Iterable[float] = (),
    times: Iterable[float] | None = None,
    runs: int = 5000,
    seed: int = 0,
    paths: int = 0,
) -> SimulateResult:
    """Simulate a fire.

    Estimates the forecast from exact random runs (Gillespie's method), and gives standard errors and, on request,
    sample paths.

    Args:
        initial: The state of the fire now.
        schedule: The stages of constant spread and suppression, in order. After the last stage ends, its `beta`
            continues without suppression.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        thresholds: The footprints at which the fire counts as escaped. The result gives the probability of
            reaching each.
        quantiles: The levels of the quantiles to report, such as 0.5 for the median.
        times: The times at which to report, counted from the start. By default, they are the ends of the stages.
        runs: How many random runs to simulate.
        seed: The seed of the random numbers. The same request and seed always give the same result.
        paths: How many sample paths to return. They are extra runs, and are not counted in the statistics.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        outlook: The statistics of the runs at each report time, in the order of the request.
        runs: How many runs were simulated.
        seed: The seed of the random numbers.
        paths: The sample paths, as many as the request asked for.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def allocation(
    *,
    initial: InitialDict,
    schedule: Sequence[AllocationStageDict],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    outcome: Literal["escape", "survival"] = "escape",
    threshold: float | None = None,
    horizon: Literal["end", "eventual"] | None = None,
    cost_exponent: float = 1.0,
    budget: float | None = None,
    gamma_max: float | Sequence[float | None] | None = None,
    options: Iterable[float] | None = None,
    cost_weight: float | None = None,
    target: float | None = None,
) -> AllocationResult:
    """Find the best plan.

    Finds the best rate of suppression for each stage, and when to stop, given a weight on cost, a budget or a
    target risk.

    Args:
        initial: The state of the fire now.
        schedule: The stages, in order. Leave `gamma` out of each stage whose rate of suppression is to be chosen.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        outcome: The outcome to avoid: `escape` (the fire reaches `threshold`) or `survival` (the fire is still
            burning).
        threshold: The footprint at which the fire counts as escaped. It is required unless `outcome` is
            `survival`.
        horizon: When to measure the outcome: at the `end` of the schedule (the default, if it ends) or in the
            long run.
        cost_exponent: The power to which the cost is raised before it is weighed against the probability.
        budget: The most that the plan may cost, including the stages that state their own `gamma`.
        gamma_max: The highest rate of suppression allowed: one number for all stages, or a list with one for each
            stage.
        options: The only rates allowed, such as those of a crew, an engine and a tanker. Include 0 to allow no
            suppression.
        cost_weight: The weight of cost against risk. The plan minimises probability + cost_weight × cost ^
            cost_exponent.
        target: The highest acceptable probability of the outcome. The plan is then the cheapest one that meets
            it.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        gammas: The rate of suppression in each stage.
        probability: The probability of the outcome to be avoided: that the fire escapes, or that it is still
            burning.
        cost: The cost of the plan, which is the sum over its stages of price × gamma × duration.
        loss: The loss of the plan, which is probability + cost_weight × cost ^ cost_exponent.
        schedule: The best plan as a schedule, which can be sent to `forecast` unchanged.
        proven: True if no plan is better. False if this is only the best plan that a global search found.
        no_suppression: For comparison, the plan with no suppression in any of the chosen stages.
        even_spread: For comparison, the plan that spends the same cost at one rate in all the chosen stages.
        notes: Warnings, any assumptions or caps that were applied, and what to change if the target was missed.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        members: The probability of the outcome under each member of the weather ensemble.
        removal_time: When suppression stops, counted from the start. It is present only if the time of removal
            was chosen.
        target_met: Whether the plan meets `target`. If it does not, the plan is the safest one that is allowed.
        eventual_probability: The plan's probability of escape in the long run, if the last stage's weather
            continues without suppression. It is present only if the horizon is `end`.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def phases(
    *,
    initial: InitialDict,
    schedule: Sequence[CappedStageDict],
    cost_weights: Iterable[float],
    relative_costs: Iterable[float],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    outcome: Literal["escape", "survival"] = "escape",
    threshold: float | None = None,
    horizon: Literal["end", "eventual"] | None = None,
    cost_exponent: float = 1.0,
    budget: float | None = None,
    gamma_max: float | Sequence[float | None] | None = None,
    options: Iterable[float] | None = None,
    cost_weight: float | None = None,
) -> PhasesResult:
    """Phase diagram of best plans.

    Shows, for each weight on cost and each relative price, whether it is best to suppress early, late, in both
    stages or not at all.

    Args:
        initial: The state of the fire now.
        schedule: The stages, in order. Leave `gamma` out of exactly two of them, and their rates will be chosen.
        cost_weights: The weights on cost to compare (q). Each plan minimises probability + q × cost ^
            cost_exponent.
        relative_costs: The relative costs to compare (r). Each multiplies the price of the second stage whose
            rate is chosen.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        outcome: The outcome to avoid: `escape` (the fire reaches `threshold`) or `survival` (the fire is still
            burning).
        threshold: The footprint at which the fire counts as escaped. It is required unless `outcome` is
            `survival`.
        horizon: When to measure the outcome: at the `end` of the schedule (the default, if it ends) or in the
            long run.
        cost_exponent: The power to which the cost is raised before it is weighed against the probability.
        budget: The most that the plan may cost, including the stages that state their own `gamma`.
        gamma_max: The highest rate of suppression allowed: one number for all stages, or a list with one for each
            stage.
        options: The only rates allowed, such as those of a crew, an engine and a tanker. Include 0 to allow no
            suppression.
        cost_weight: Ignored in favour of `cost_weights`. It is accepted so that an `allocation` request can be
            reused.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        cost_weights: The weights on cost, as given in the request.
        relative_costs: The relative costs, as given in the request.
        gammas: The best rates of suppression for the two chosen stages, at each weight and relative cost.
        phase: When the best plan suppresses: in neither stage (`none`), only the first (`preemptive`), only the
            second (`reactive`) or both (`mixed`).
        interpolation_error: The estimated largest error, as a probability, of the smooth fit on which the best
            rates were found.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        notes: Warnings and explanations to read before acting on the result.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def sweep(
    *,
    initial: InitialDict,
    schedule: Sequence[StageDict],
    axes: Sequence[SweepAxisDict],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    threshold: float | None = None,
    horizon: Literal["end", "eventual"] | None = None,
) -> SweepResult:
    """Sweep one or two numbers.

    Gives the probability of escape, the probability that the fire is out and the mean footprint, over a grid of
    values for one or two numbers of the scenario.

    Args:
        initial: The state of the fire now.
        schedule: The stages of constant spread and suppression, in order. After the last stage ends, its `beta`
            continues without suppression.
        axes: The one or two numbers to vary.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        threshold: The footprint at which the fire counts as escaped. It may be left out if an axis varies it.
        horizon: When to measure the outcomes: at the `end` of the schedule (the default, if it ends) or in the
            long run.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        axes: The axes, as given in the request.
        escape: The probability that the footprint reaches the threshold, at each point of the grid.
        extinguished: The probability that the fire is out, at each point of the grid.
        footprint_mean: The mean footprint at each point of the grid. It is null where the mean is infinite.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        members: The `escape` grid under each member of the weather ensemble. The last index is the member.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def removal(
    *,
    initial: InitialDict,
    beta: float | Iterable[float],
    threshold: float,
    gammas: Iterable[float],
    durations: Iterable[float],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    schedule: Sequence[StageDict] = (),
    target: float | None = None,
) -> RemovalResult:
    """When suppression can leave.

    Gives the eventual probability of escape for each rate and duration of suppression, and the earliest time at
    which suppression can safely leave.

    Args:
        initial: The state of the fire now.
        beta: The spread (see a stage's `beta`) from the end of `schedule` onwards, or from now if there is no
            schedule.
        threshold: The footprint (the area burned or burning) at which a fire counts as escaped.
        gammas: The rates of suppression to compare.
        durations: The lengths of time for which suppression stays, counted from the end of `schedule`.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        schedule: Any stages that pass before the suppression being compared begins. Each must have a duration.
        target: The highest acceptable probability of escape.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        gammas: The rates of suppression, as given in the request.
        durations: The durations, as given in the request.
        escape: The eventual probability of escape for each rate and duration.
        footprint_mean: The mean final footprint for each rate and duration. It is null where the mean is
            infinite.
        suppression: The total suppression, gamma × duration, for each rate and duration.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        members: The `escape` grid under each member of the weather ensemble. The last index is the member.
        earliest: For each rate, the earliest removal that meets `target`. It may lie between or beyond the
            `durations`.
        cheapest: The entry of `earliest` that needs the least total suppression.
        note: An explanation of why `cheapest` is missing. It is present only if no rate meets the target.
        notes: Warnings and explanations to read before acting on the result.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def delay(
    *,
    initial: InitialDict,
    schedule: Sequence[StageDict],
    threshold: float,
    gammas: Iterable[float],
    delays: Iterable[float],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    target: float | None = None,
) -> DelayResult:
    """How late suppression can arrive.

    Gives the eventual probability of escape for each rate of suppression and each delay, and the latest time at
    which suppression can safely arrive.

    Args:
        initial: The state of the fire now.
        schedule: The stages of constant spread and suppression, in order. After the last stage ends, its `beta`
            continues without suppression.
        threshold: The footprint (the area burned or burning) at which a fire counts as escaped.
        gammas: The rates of suppression to compare. Each is added to the schedule's rate on arrival, and stays
            for ever.
        delays: The times of arrival to compare, counted from the start.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        target: The highest acceptable probability of escape.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        gammas: The rates of suppression, as given in the request.
        delays: The delays, as given in the request.
        escape: The eventual probability of escape, indexed [gamma][delay].
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        members: The `escape` grid under each member of the weather ensemble. The last index is the member.
        latest: For each rate, the latest arrival that meets `target`. It may lie between or beyond the `delays`.
        notes: Warnings and explanations to read before acting on the result.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def ignitions(
    *,
    expected_ignitions: float,
    suppression: float,
    threshold: float,
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    active: float | None = None,
    beta: float | Iterable[float] = 1.0,
) -> IgnitionsResult:
    """Share suppression among future fires.

    Finds how to share a fixed supply of suppression among an uncertain number of future fires.

    Args:
        expected_ignitions: The expected number of new fires. The actual number is taken to follow a Poisson
            distribution.
        suppression: The total rate of suppression to share. Each ignition keeps its share until it is out.
        threshold: The footprint (the area burned or burning) at which a fire counts as escaped.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        active: The size of each fire when it starts. By default, it is one firelet.
        beta: The spread of every new fire, where 1 is critical. Give one number: this operation takes no
            ensemble.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        gammas: The rate of suppression for the first ignition, the second, and so on. Ignitions beyond the list
            get none.
        fractions: Each rate in `gammas` as a share of the total `suppression`.
        expected_escapes: The expected number of new fires that escape when they get these rates.
        expected_escapes_without_suppression: The expected number of new fires that escape if none of them is
            fought.
        proven: Whether the shares are proven best. They are for fires of one firelet at beta 1, a convex problem.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        notes: Warnings and explanations to read before acting on the result.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def policy(
    *,
    initial: InitialDict,
    schedule: Sequence[PricedStageDict],
    threshold: float,
    cost_weight: float,
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    options: Iterable[float] | None = None,
    compare: bool = True,
) -> PolicyResult:
    """A plan that adapts.

    Finds the best rate of suppression to order at each review, given the fire's active size and footprint at that
    time, and shows how much this saves over a fixed plan.

    Args:
        initial: The state of the fire now.
        schedule: The stages, in order. Each stage with a duration starts with a review, at which its rate is
            ordered unless it states a `gamma`. Each `beta` must be one number, because this operation takes no
            ensemble.
        threshold: The footprint (the area burned or burning) at which a fire counts as escaped.
        cost_weight: The weight of cost. The policy minimises the eventual probability of escape + cost_weight ×
            expected cost.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        options: The rates of suppression that can be ordered at a review. Include 0 to allow releasing all crews.
        compare: Whether to search for the best fixed plan. If false, `best_fixed` just repeats the policy's
            likeliest orders.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        loss: The loss of the policy, which is probability + cost_weight × cost.
        probability: The eventual probability of escape if the policy is followed.
        cost: The expected cost. A stage is paid in full if, at its start, the fire is burning and has not
            escaped.
        first_gamma: The rate of suppression to order now. With `active_share` the active size is uncertain, so
            this is the likeliest order; the first review's `ranges` give the others.
        rules: What to order at each review.
        best_fixed: The best plan found whose orders are all fixed in advance. Its cost is counted as the policy's
            is.
        saving: What adapting saves: the loss of `best_fixed` minus the loss of the policy.
        engine: The version of the engine that made this result.
        afterwards: The conditions assumed after the schedule ends. It is present only if the result depends on
            them.
        model: The sizes in whole firelets, as the model used them. It is present only if the request has `units`.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        notes: Warnings and explanations to read before acting on the result.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def dispatch(
    *,
    fires: Sequence[DispatchFireDict],
    resources: Sequence[ResourceDict],
    weights: Iterable[float] | None = None,
    units: UnitsDict | None = None,
    reserve: NewFiresDict | None = None,
) -> DispatchResult:
    """Dispatch among several fires.

    Finds which crews, engines and aircraft to send to each fire, and which to hold back, for the lowest expected
    loss.

    Args:
        fires: The fires that are burning.
        resources: The resources that can be sent. List identical ones once, with a `count`.
        weights: The relative weight of each member of the weather ensemble. By default they are equal.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.
        reserve: The fires that may yet start. Give this to put a value on holding resources back.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        assignments: What is sent to each fire, in the order of the request.
        reserve: The resources that are not sent, and what they achieve against new fires.
        loss: The expected loss: each loss times its probability of escape, summed over all fires, new ones
            included.
        gap: The largest share by which another assignment could lower cost plus loss. It is 0 unless the search
            was cut short.
        worth_of_one_more: How much one more of each resource would lower the sum of cost and loss.
        engine: The version of the engine that made this result.
        cost: The total cost of the resources that are sent.
        uncovered: The fires that are sent nothing, and why.
        notes: Warnings and explanations to read before acting on the result.
        units: The units of every size, time and `gamma`. Without them, sizes are in firelets and times in firelet
            lifetimes.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def incidents(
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
) -> IncidentsResult:
    """Score a layer of incidents.

    Takes a layer as it was downloaded, and returns it with each fire's eventual chance of reaching each
    threshold.

    Args:
        records: The file's content, given as JSON, as text, or as bytes in a `data:` URI.
        threshold: The sizes that count as an escape, in the unit `area`.
        encoding: The file's code page, such as cp1250, if it is neither Unicode nor Windows-1252.
        decimal: The decimal mark, for a file whose numbers do not show it.
        layer: The layer, sheet or KML folder to read, in a file that has several.
        records_at: The path of the list to read within a JSON file, such as `data.fires`.
        lookup: Whether to fill what is left out from the operator's sources, by each fire's place. What is stated
            wins.
        calibration: A calibration's name or document. Without this or `beta`, a known feed gets the calibration
            of its region, and a file with fuel and weather `general`.
        held_within: Times in hours. Each adds a field with the probability that the fire is held within that
            time. This needs a calibration that was fitted with containment times.
        beta: One beta (spread rate over extinction rate) for all fires, in place of a calibration. It needs
            `firelet_area`.
        gamma: The suppression rate, in firelets per firelet lifetime. It is used with `beta`, and the default is
            0.
        firelet_area: The area of one firelet, in the unit `area`. It is required with `beta`.
        active_share: The share of each fire's area that is still burning. It is used with `beta`, and the default
            is 1.
        measures: The units of the file's weather and rates of spread, where a field's name gives none: metric or
            us. By default they are those that the calibration was fitted in. A calibration at constant rates
            ignores this.
        size: The field with each fire's size. A known feed does not need it. Write a nested field as
            `outer.inner`. Give `unknown` for new starts that nobody has sized up.
        area: The unit of the size field and of the thresholds. A known feed does not need it.
        containment: The field with the percentage contained, if it has an unusual name. Give `none` to ignore
            containment.
        status_field: The field that says whether a fire is out, if it has an unusual name.
        out_value: The values of `status_field` that mean a fire is out, in addition to the usual words.
        type_field: The field that tells wildfires from prescribed burns, if it has an unusual name.
        burn_value: The values of `type_field` that mean a prescribed burn, in addition to the usual words.
        seen_at: When the layer was current, as a time or the name of a field of times. The default is its newest
            update.
        constants: Values for covariates that the file lacks or leaves empty. Each may also be given as an option
            of its own.
        **covariates: A value for one of the calibration's covariates, given by its name as in `constants`.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        statuses: How many records have each `forecast_status`.
        notes: Notes on how the whole file was read, and on what was assumed.
        records: The same records, with `escape_<threshold>`, `forecast_status`, `forecast_note`, `already_over`
            and `doubles`. A file that is neither JSON nor CSV comes back as GeoJSON.
        engine: The version of the engine that made this result.
        feed: The agency's feed that the file was recognised as.
        area: The unit of the thresholds.
        calibration: The name of the calibration that was used.
        fields: The fields of the file that gave the size, containment, state, type and location.
        looked_up: With `lookup`: each value that was filled in, with its source. Each record's note has its own
            too.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def calibration(
    *,
    area: Literal["acre", "hectare", "km2", "m2"],
    records: Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path | None = None,
    encoding: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    layer: str | None = None,
    records_at: str | None = None,
    size: str = "",
    final_size: str = "",
    model: Literal["constant", "front", "level"] = "constant",
    held_under: Sequence[HeldUnderDict] = (),
    fuel_type: str | None = None,
    weather: TypicalWeatherDict | None = None,
    firelet_area: float | None = None,
    seen_at: str | None = None,
    started_at: str | None = None,
    held_at: str | None = None,
    group: str | None = None,
    rising: str | Sequence[str] = (),
    falling: str | Sequence[str] = (),
    without: Literal["age", "season", "hour"] | Sequence[Literal["age", "season", "hour"]] = (),
    half_life: float | None = None,
    held_half_life: float | None = None,
    slow_holding: str | Sequence[str] = (),
    measures: Literal["metric", "us"] = "metric",
    covariate: str | Sequence[str] = (),
    category: str | Sequence[str] = (),
    spline: str | Sequence[str] = (),
    interaction: str | Sequence[str] = (),
    optional: str | Sequence[str] = (),
    random_beta: bool = False,
    penalty: float = 1.0,
    max_size: float | None = None,
    size_class: float | Iterable[float] = (),
    above: float | Iterable[float] = (),
    validate_by: str | None = None,
    validate_from: float | None = None,
    validation_share: float = 0.25,
    seed: int = 0,
    name: str = "",
    region: str = "",
    credit: str = "",
) -> CalibrationResult:
    """Fit the model to a fire history.

    Fits the model to a region's fires, or to one figure of its annual report, and scores it on rows that it never
    saw.

    Args:
        area: The unit of both sizes, and of every size among these options. With `m2`, the result is in hectares.
        records: The file's content, given as JSON, as text, or as bytes in a `data:` URI. Only `held_under` does
            without it.
        encoding: The file's code page, such as cp1250, if it is neither Unicode nor Windows-1252.
        decimal: The decimal mark, for a file whose numbers do not show it.
        layer: The layer, sheet or KML folder to read, in a file that has several.
        records_at: The path of the list to read within a JSON file, such as `data.fires`.
        size: The field with each fire's size when it was first assessed. `model=level` can do without, or take
            `unknown`.
        final_size: The field with each fire's final size. Every history needs one.
        model: Use `level`, which sets a region's level of risk in the model of spread, and needs only final
            sizes. `front` learns the effect of any fields of a long history that has first sizes. `constant` fits
            one beta and one gamma to each small fire, and is the default only because it came first.
        held_under: For `model=level`, in place of a history: figures such as "we keep 95% of our fires under 10
            acres".
        fuel_type: For `model=level`: the typical fuel, for fires that name none.
        weather: For `model=level`: the typical weather at a new fire, in `measures`, for fires that have none.
        firelet_area: The area of one firelet, in the unit `area`. Only `model=constant` takes it, and needs it.
        seen_at: The field with the time at which each row had its size, from which containment is timed. Not for
            `constant`.
        started_at: The field with the time at which each fire started. For `front` and `level`.
        held_at: The field with the time at which each fire was held. For `front` and `level`.
        group: The field with each fire's id, in a history that has several rows for one fire. For `model=front`.
        rising: Covariates whose higher values may never lower the risk. Wind, temperature and spread are known to
            be such.
        falling: Covariates whose higher values may never raise the risk. Humidity and containment are known to be
            such.
        without: Which of the covariates that follow from the dates to leave out. For `model=front`.
        half_life: A row that is this many years older than another counts half as much. For `model=front`.
        held_half_life: The `half_life` for containment times alone, for a region where fires are now held more
            slowly or more quickly.
        slow_holding: Rising or falling covariates that may also lengthen the time to hold a fire that has stopped
            spreading.
        measures: The units of the history's weather and rates of spread: metric or us. For `front` and `level`.
        covariate: The fields that a fire's risk may depend on, such as wind or cause. A field of text is read as
            categories. With `model=front`, `predicted_spread_rate` and `predicted_intensity` are computed from
            the fuel and the weather.
        category: Covariates to read as categories although their values are numbers.
        spline: Numeric covariates whose effect may bend. Only `model=constant` needs this, since in `front` every
            effect may.
        interaction: Pairs of covariates whose effects depend on each other, each written as `a*b`.
        optional: Covariates that a file of incidents may lack. Only `model=constant` needs this, since in `front`
            any may be absent.
        random_beta: Whether beta also varies at random among fires that are alike. For `model=constant`.
        penalty: How hard the effects of covariates are pulled towards 0. Raise it for a small or noisy history.
        max_size: Fires that were first assessed above this size are left out. With `model=constant` the default
            is 200 firelets.
        size_class: The edges of the classes of final size that the fit aims at. By default they span the sizes in
            the history.
        above: The sizes at which validation checks the chance of ending above them. By default, three of the
            class edges.
        validate_by: A field of years or dates. The latest rows are then held out for validation, in place of
            random ones.
        validate_from: The lowest value or year of `validate_by` that is held out. By default it follows from
            `validation_share`.
        validation_share: The share of the rows that is held out for validation. Give 0 for no validation.
        seed: The seed for the random choice of the rows that are held out.
        name: A name for the calibration, which is kept in its document.
        region: Where and when the history is from. It completes the warning "It is untested outside …".
        credit: The source and the licence of the data, which are kept in the document.

    Returns:
        accuracy: How the fit was computed, how far it can be off within the model, and what its user should know.
        format: The version of this document's format.
        area: The unit of every size in the document.
        firelet_area: The area of one firelet. From format 2 on each fire has its own, and this is the median
            one's.
        size: The field of the fitted file that held the first size. As a covariate, it stands for any file's
            size.
        covariates: What the parameters depend on.
        terms: The functions of the covariates that have coefficients.
        coefficients: One for each term and parameter.
        valid_for: The sizes that it was fitted to.
        size_classes: The edges of the classes of final size.
        rows: What became of the rows of the history.
        validation: Scores on fires that were held out; null if none were.
        warnings: What a user of this calibration should know.
        engine: The version of the engine that made it.
        name: What the calibration is called.
        credit: The source and licence of its data.
        size_unit: The unit of the field `size` in the fitted file, if that was not `area`.
        front: In format 2.
        level: In format 3.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """


def replay(
    *,
    records: Mapping[str, Any] | Sequence[Any] | str | bytes | pathlib.Path,
    variants: Sequence[VariantDict],
    encoding: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    layer: str | None = None,
    records_at: str | None = None,
    size: str = "unknown",
    area: Literal["acre", "hectare", "km2", "m2"] | None = None,
    seen_at: str | None = None,
    measures: Literal["metric", "us"] | None = None,
    calibration: str | Mapping[str, Any] | CalibrationResult | None = None,
    thresholds: float | Iterable[float] | None = None,
    losses: float | Iterable[float] | None = None,
    mop_up: float = 2.0,
    seed: int = 0,
    final_size: str | None = None,
    first_day: str | None = None,
    last_day: str | None = None,
    runs: int = 50,
) -> ReplayResult:
    """Replay a season against rosters.

    Runs an agency's past fires against several rosters and rules of dispatch, and compares their response times,
    waits, escapes, loss and cost with each other and with what happened.

    Args:
        records: The file's content, given as JSON, as text, or as bytes in a `data:` URI.
        variants: The rosters and rules to compare. The others are measured against the first.
        encoding: The file's code page, such as cp1250, if it is neither Unicode nor Windows-1252.
        decimal: The decimal mark, for a file whose numbers do not show it.
        layer: The layer, sheet or KML folder to read, in a file that has several.
        records_at: The path of the list to read within a JSON file, such as `data.fires`.
        size: The file's field with each fire's size when it was first seen. By default nobody has sized the fires
            up.
        area: The unit of the file's sizes. By default it is that of the `measures`, unless a field of sizes is
            named.
        seen_at: The file's field with the time of each report. By default it is one with a usual name, such as
            `started_at`.
        measures: The units of the request, of the result and of the file's weather: metric (the default) or us.
        calibration: The name or the document of a calibration, which tells how fires spread in a region. By
            default, `general`.
        thresholds: The sizes that count as an escape. By default they are 10 and 100.
        losses: The further loss if a fire reaches each threshold, in the same money as the costs. By default each
            is 1.
        mop_up: The hours that a crew stays once its fire is held.
        seed: The seed of the random draws. The same request and seed give the same result, however the work is
            split.
        final_size: The file's field with each fire's final size. It is only set beside the figures, and changes
            none of them.
        first_day: Fires that were reported before this date, such as `2026-04-01`, are not replayed.
        last_day: Nor are those that were reported after this date.
        runs: How many times the history is run against each variant.

    Returns:
        accuracy: How the result was computed, and how far it can be off within the model.
        warnings: The texts of the advisories that are dangers or cautions. Show them wherever you show a figure.
        notes: The text of every advisory, followed by what was understood of the request and every default that
            was used.
        summary: The answer in a few sentences. Response times come first, since they need no model of the fire.
        runs: How many times the days were simulated.
        seed: The seed of the random draws.
        area: The unit of the thresholds.
        fires: How many fires were replayed.
        left_out: How many records were not, by the reason.
        variants: The figures of each variant.
        engine: The version of the engine that made this result.
        advisories: What the reader must know, each with a code and a severity. The gravest come first.
        seen: With `final_size`: the escapes that the file records.

    Raises:
        FireletError: A subclass of it, which names the cause and the remedy.
    """
