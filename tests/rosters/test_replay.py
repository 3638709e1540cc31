"""`replay` beside `attack` and an independent simulation, and what a season does to units."""

import csv
import io
from datetime import date, datetime, timedelta

import pytest

import firelet
from benchmarks.days import as_reported, replayed_season, simulated_season
from benchmarks.realistic import STAKES, seasons
from firelet.common import costs
from firelet.errors import InvalidRequestError
from tests.scenarios import plain

BASE = {"latitude": 55.0, "longitude": -115.0}
CREW = {"id": "Crew", "kind": "helitack", "base": BASE, "speed": 200}
ENGINE = CREW | {"id": "Engine", "kind": "engine", "speed": 60}
TANKER = CREW | {"id": "Tanker", "kind": "air-tanker", "speed": 300}


def start(time="2026-07-01T14:00", **more):
    weather = {"temperature": 26, "relative_humidity": 28, "wind_speed": 15}
    return {"started_at": time, "latitude": 55.5, "longitude": -115.0, "first": 0.5, "fuel_type": "C2"} | weather | more


def replayed(records, *rosters, rule="nearest", **more):
    variants = [{"id": f"Roster {i}", "available": units, "rule": rule} for i, units in enumerate(rosters)]
    return firelet.replay(
        **{"records": records, "variants": variants, "size": "first", "area": "hectare"} | STAKES | more
    )


def only(records, units, **more):
    return replayed(records, units, **more).variants[0]


def codes(result):
    return {advisory.code for advisory in result.advisories}


@pytest.fixture(scope="module")
def quiet():
    request = seasons(16, 18, degrees=3)
    for i, record in enumerate(request["records"]):
        record["started_at"] = f"{datetime(2025, 5, 1) + timedelta(days=5 * i):%Y-%m-%d}{record['started_at'][10:]}"
    return request


@pytest.mark.parametrize("unit", [CREW, ENGINE | {"getaway": 0.3}], ids=["flown", "driven"])
def test_with_crews_to_spare_it_is_the_sum_of_attacks(quiet, unit):
    fields = STAKES | {"calibration": "alberta-attack"}
    attacks = [firelet.attack(**as_reported(one), **fields, resources=[unit]) for one in quiet["records"]]
    found = only(quiet["records"], [unit], **fields)
    assert found.waited == 0
    assert found.loss == pytest.approx(sum(one.loss for one in attacks), rel=1e-3)
    for i, entry in enumerate(found.escapes):
        assert entry.expected == pytest.approx(sum(one.escape[i].probability for one in attacks), rel=1e-3)


def test_with_units_to_spare_the_best_value_is_the_sum_of_the_orders_of_attack(quiet):
    fields = STAKES | {"calibration": "alberta-attack", "resources": [], "available": quiet["variants"][1]["available"]}
    orders = [firelet.attack(**as_reported(one), **fields).order for one in quiet["records"]]
    found = firelet.replay(**quiet).variants[1]
    assert found.loss + found.cost == pytest.approx(sum(order.loss + order.cost for order in orders), rel=0.03)


def test_busy_days_agree_with_a_simulation_event_by_event():
    request = seasons(20, 9, days=2, degrees=2) | {"thresholds": [1, 10], "losses": [1, 2]}
    simulated = simulated_season(request, 600)
    assert simulated["waited"] > 4
    assert replayed_season(request) == pytest.approx(simulated, rel=0.05)


def test_a_fire_waits_for_the_one_crew_and_one_more_crew_ends_the_wait():
    one, two = replayed([start(), start("2026-07-01T14:10")], [ENGINE], [ENGINE | {"count": 2}]).variants
    assert (one.waited, two.waited) == (1, 0)
    assert two.response_minutes == pytest.approx(55.6, abs=0.1)
    assert one.response_minutes > two.response_minutes + 60
    assert two.difference == pytest.approx(two.loss - one.loss)
    assert two.difference < -3 * two.difference_standard_error < 0


@pytest.mark.parametrize(("fires", "days", "crews"), [(40, 90, 2), (60, 20, 3)])
def test_with_few_crews_the_best_value_keeps_some_back_and_does_no_worse_than_the_nearest(fires, days, crews):
    request = seasons(fires, 1, days=days, degrees=2)
    units = [CREW | {"count": crews, "cost": 4000}]
    variants = [variant | {"available": units} for variant in request["variants"]]
    nearest, best = firelet.replay(**request | {"variants": variants}).variants
    assert best.loss + best.cost < 1.02 * (nearest.loss + nearest.cost)


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("kind", ["engine", "dozer"])
def test_a_team_has_the_figures_of_attack_whatever_another_variant_has(kind, count):
    team, other = [CREW | {"count": count}], [CREW | {"kind": kind, "base": {"latitude": 55.5, "longitude": -115.0}}]
    beside = replayed([start()], team, other, rule="best-value").variants[0]
    attack = firelet.attack(**as_reported(start()), **STAKES, resources=team)
    assert beside.units[0].fires == 1
    assert beside.loss == pytest.approx(only([start()], team, rule="best-value").loss, rel=0.03)
    assert beside.loss == pytest.approx(attack.loss, rel=0.06)


def test_crews_that_leave_early_are_never_better_than_crews_that_stay():
    records = seasons(20, 1, days=3, degrees=2)["records"]
    stay, leave = replayed(records, [CREW | {"count": 3}], [CREW | {"count": 3, "duration": 1}]).variants
    assert leave.loss > stay.loss


def test_a_record_on_the_wrong_side_of_the_world_is_named():
    assert "in record 2" in replayed([start(), start(longitude=115.0)], [CREW]).warnings[0]


def test_no_help_is_invented_for_a_fire_that_nobody_reaches():
    result = replayed([start()], [])
    alone = firelet.attack(**as_reported(start()), **STAKES, resources=[])
    assert (result.variants[0].unreached, result.variants[0].response_minutes) == (1, 72 * 60)
    assert result.variants[0].loss == pytest.approx(alone.loss, rel=1e-3)
    assert "unreached" in codes(result)


def test_a_crew_stays_for_the_mop_up():
    short, long = (only([start()], [CREW | {"duration": 200}], mop_up=hours).units[0].hours for hours in (0, 5))
    assert long - short == pytest.approx(5, abs=0.2)


def test_a_crew_that_is_flown_in_waits_for_daylight_and_an_engine_does_not():
    night = [start("2026-09-01T23:00")]
    assert only(night, [CREW]).response_minutes > 6 * 60
    assert only(night, [CREW | {"night": True}]).response_minutes < 20
    assert [unit.fires for unit in only(night, [CREW, ENGINE]).units] == [0, 1]


def test_a_gale_grounds_a_crew_that_is_flown_in():
    assert only([start(wind_speed=95)], [CREW]).response_minutes > 60


def test_an_aircraft_that_has_flown_its_hours_is_not_sent_again_that_day():
    fires = [start(f"2026-07-01T{hour:02}:00", latitude=55.05, first=0.1, wind_speed=5) for hour in range(9, 21)]
    far = TANKER | {"base": {"latitude": 53.0, "longitude": -115.0}}
    flown, fresh = (
        only(own, [ENGINE | {"count": 12, "cost": 1e6}, far], rule="best-value", losses=[1e5, 0]).units[1].fires
        for own in (
            fires,
            [one | {"started_at": f"{date(2026, 6, 20) + timedelta(4 * i)}T13:00"} for i, one in enumerate(fires)],
        )
    )
    assert fresh == 12
    assert 1 <= flown <= 8 / 0.76


def test_more_resources_have_a_range_under_weak_and_full_returns():
    result = replayed([start()], [ENGINE], [ENGINE | {"count": 4}, TANKER], rule="best-value")
    low, high = result.variants[1].difference_between
    assert low <= result.variants[1].difference <= high < 0
    assert low < 1.1 * high
    assert "modelled, not measured" in result.summary
    assert result.summary.index("minutes") < result.summary.index("loss")


def test_the_answer_for_a_seed_does_not_depend_on_the_chunks(monkeypatch):
    request = seasons(8, 6, days=1, degrees=2)
    whole = plain(firelet.replay(**request))
    monkeypatch.setattr(costs, "CHUNK", 1e-9)
    assert plain(firelet.replay(**request)) == whole
    assert plain(firelet.replay(**request, seed=1))["variants"] != whole["variants"]


def test_final_sizes_are_only_set_beside_the_figures():
    records = [start(final=2), start("2026-07-09T15:00", final=300), start("2026-07-19T15:00", final=None)]
    result = replayed(records, [CREW], final_size="final")
    assert [one.count for one in result.seen] == [1, 1]
    assert result.variants[0].loss == only(records, [CREW]).loss
    assert result.variants[0].worst_days[0].loss == max(day.loss for day in result.variants[0].days)
    assert any("1 fire has no final size" in note for note in result.notes)


def test_one_season_is_taken_from_a_long_history():
    records = [start(f"{year}-07-01T23:30") for year in (2024, 2025, 2026)]
    assert only(records, [CREW], first_day="2025-07-01", last_day="2025-07-01") == only(records[1:2], [CREW])
    with pytest.raises(InvalidRequestError, match="from 2024-07-01 to 2026-07-01"):
        only(records, [CREW], first_day="2027-01-01")


def test_records_without_a_place_or_a_time_are_counted_and_named():
    result = replayed([start(), start(latitude=None), start("soon")], [CREW])
    assert (result.fires, result.left_out) == (1, {"no-place": 1, "no-time": 1})
    assert "records-left-out" in codes(result)


def test_a_spreadsheet_of_another_country_reads_like_a_clean_one():
    records = [start(), start("2026-07-14T15:30", first=1.5)]
    text = io.StringIO("Fires of 2026\n\n")
    text.seek(0, io.SEEK_END)
    rows = [[str(cell).replace(".", ",") for cell in one.values()] for one in records[::-1]]
    csv.writer(text, delimiter=";").writerows([[name.upper() for name in records[0]], *rows])
    assert only(text.getvalue(), [CREW]) == only(records, [CREW])


@pytest.mark.parametrize(
    ("units", "code"),
    [([CREW, TANKER], "aircraft-unused"), ([CREW, ENGINE | {"base": BASE | {"longitude": 115.0}}], "check-base")],
)
def test_a_roster_that_cannot_be_meant_is_doubted(units, code):
    assert code in codes(replayed([start()], units))


@pytest.mark.parametrize(
    ("records", "units", "more", "words"),
    [
        ([start()], [{"id": "Crew", "kind": "helitack"}], {}, "base"),
        ([start()], [CREW, CREW], {}, "Crew"),
        ([start()], [CREW], {"losses": [1]}, "one for each threshold"),
        ([start()], [CREW], {"first_day": "2026-02-30"}, "no date"),
        ([start()], [CREW], {"final_size": "first"}, "same field"),
        ([{"first": 1, **BASE}], [CREW], {}, "time of each report"),
        ([start()], [CREW | {"count": 600}, ENGINE | {"count": 600}], {}, "limit is 1,000"),
    ],
)
def test_what_cannot_be_replayed_is_refused_with_its_cause(records, units, more, words):
    with pytest.raises(InvalidRequestError, match=words):
        replayed(records, units, **more)


@pytest.mark.parametrize(
    ("names", "hour", "seen_at"),
    [
        (("Date", "Time"), "23:10", "Date"),
        (("Date", "Time"), "11:10 PM", "Time"),
        (("Report date", "Report time"), 2310, "Report date"),
    ],
)
def test_a_date_and_a_time_in_two_columns_read_as_one(names, hour, seen_at):
    apart = {name: value for name, value in start().items() if name != "started_at"}
    apart |= dict(zip(names, ("2026-09-01", hour), strict=True))
    assert only([apart], [CREW], seen_at=seen_at) == only([start("2026-09-01T23:10")], [CREW])


def test_a_history_with_the_wrong_sign_or_of_another_region_is_told():
    assert any("opposite signs" in text for text in replayed([start(longitude=115.0)], [CREW]).warnings)
    assert "outside-region" in codes(replayed([start()], [CREW], calibration="victoria"))
    assert "outside-region" not in codes(replayed([start()], [CREW], calibration="alberta-attack"))
