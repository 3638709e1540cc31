"""Inputs that were once misread or wrongly refused, and others of their kinds. All of them are invented."""

import io
import json
import subprocess
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import firelet
from firelet.behavior.labels import find_fuel
from firelet.errors import FireletError
from firelet.feeds.places import degrees
from tests.calibrations.histories import invented
from tests.harness import ROOT, program

INPUTS = Path(__file__).parent / "inputs"
OWN = "threshold=300&beta=1.01&gamma=0.5&firelet_area=1&active_share=0.2"
HEADER = "time,temperature (C),relative_humidity,wind_speed (km/h)"


def body(number):
    (path,) = INPUTS.glob(f"{number:02}-*")
    return path.read_bytes()


def attack(number, **fire):
    request = json.loads(body(number))
    return firelet.attack(**request | {"fire": request["fire"] | fire})


def codes(result):
    return {advisory.code for advisory in result.advisories if advisory.severity != "info"}


def table(*columns, count=10, zone="Z", header=HEADER, humidity=25):
    """An hourly forecast from 10:00 on 14 July. Each of `columns` is a name, and its cell for each row's number."""
    start = datetime(2026, 7, 14, 10)
    rows = [
        ",".join(
            [
                f"{start + timedelta(hours=i):%Y-%m-%dT%H:%M}{zone}",
                f"28,{humidity},20",
                *(str(cell(i)) for _, cell in columns),
            ]
        )
        for i in range(count)
    ]
    return "\n".join([",".join([header, *(name for name, _ in columns)]), *rows])


def hours_of(records, **options):
    return firelet.weather(records=records, **options).members[0].hours


@pytest.mark.parametrize(
    ("number", "query", "count", "first", "last"),
    [
        (1, "measures=us&utc_offset=-7", 12, {"time": "2026-07-14T13:00:00Z"}, {"ffmc": 93.1, "isi": 12.8}),
        (8, "", 4, {"wind_speed": 28.8, "wind_direction": 270}, {"isi": 31.8}),
        (
            8,
            "temperature_field=ta&humidity_field=hr&wind_field=vv&time_field=fint&measures=metric",
            4,
            {},
            {"isi": 31.8},
        ),
        (9, "measures=us", 6, {"time": "2026-07-14T14:00:00Z"}, {}),
        (9, "measures=us&utc_offset=-5", 6, {"time": "2026-07-14T14:00:00Z"}, {}),
        (10, "measures=metric&utc_offset=-7", 3, {"time": "2026-07-14T17:00:00Z"}, {"temperature": 28}),
        (11, "measures=us", 6, {"time": "2026-07-14T16:53:00Z", "wind_speed": 23.0, "wind_direction": 220}, {}),
        (11, "humidity_field=relh&wind_field=sknt&utc_offset=0&measures=us", 6, {"wind_speed": 23.0}, {}),
        (
            12,
            "",
            5,
            {"time": "2026-07-14T11:00:00Z", "temperature": 25.5, "relative_humidity": 32, "wind_speed": 14},
            {},
        ),
        (13, "utc_offset=-6&measures=metric", 6, {"time": "2026-07-14T16:00:00Z", "wind_speed": 28.8}, {}),
        (14, "measures=metric", 6, {"time": "2026-07-14T10:00:00Z", "wind_speed": 21.6}, {}),
    ],
)
def test_a_layout_is_read_rightly(api, number, query, count, first, last):
    hours = api.post(f"/v1/weather?{query}", content=body(number)).json()["members"][0]["hours"]
    assert len(hours) == count
    for hour, expected in ((hours[0], first), (hours[-1], last)):
        assert {name: hour[name] for name in expected} == pytest.approx(expected, abs=0.05)
    assert sum(hour["rain"] for hour in hours) == pytest.approx({1: 0.2, 11: 0.1}.get(number, 0))


@pytest.mark.parametrize(
    ("number", "route", "words"),
    [
        (15, "weather", "a forecast in KML is not read"),
        (16, "weather", "one row for each day"),
        (18, "calibration?model=front&size=acres&final_size=acres&area=acre", "size and final_size are one field"),
        (19, "weather", "'hourly_observations_20260714_20260715_station_00001'"),
    ],
)
def test_a_refusal_names_the_true_cause(api, number, route, words):
    assert words in api.post(f"/v1/{route}", content=body(number)).json()["detail"]


def test_one_json_object_is_one_fire(api):
    fire = api.post(f"/v1/incidents?{OWN}&size=hectares&area=hectare", content=body(17)).json()
    assert (fire["hectares"], fire["forecast_status"], len(fire["crews"])) == (12, "ok", 1)


def test_a_legend_gives_the_units_of_any_table():
    legend = "\n\nAir temp: the air, in the shade (F)\nWind = at the mast [knots]\nMade by our office"
    (hour, *_) = hours_of(table(header="time,Air temp,RH,Wind") + legend)
    assert (hour.temperature, hour.wind_speed) == pytest.approx((-20 / 9, 37.04))


@pytest.mark.parametrize("code", ["M", "MM", "---", "***", "missing"])
def test_a_stations_code_for_a_missing_value_is_a_gap(code):
    assert hours_of(table().replace("T12:00Z,28", f"T12:00Z,{code}")) == hours_of(table())


@pytest.mark.parametrize(
    "total", [lambda i: 5 * min(i, 2), lambda i: 4, lambda i: 6 * (i < 8)], ids=["running", "constant", "rolling"]
)
def test_rain_that_never_eases_in_dry_air_is_read_as_a_total(total):
    result = firelet.weather(records=table(("rain (mm)", total)))
    rises = [0, *(max(total(i + 1) - total(i), 0) for i in range(9))]
    assert ([hour.rain for hour in result.members[0].hours], codes(result)) == (rises, {"check-rain"})
    assert [hour.rain for hour in hours_of(table(("rain_1h (mm)", total)))] == list(map(total, range(10)))


def test_steady_rain_in_humid_air_is_kept_and_draws_a_caution_only_if_it_is_long():
    for count, expected in ((7, set()), (12, {"check-rain"})):
        result = firelet.weather(records=table(("rain (mm)", lambda _: 1), count=count, humidity=95))
        assert ({hour.rain for hour in result.members[0].hours}, codes(result)) == ({1}, expected)


def test_rain_like_a_total_in_a_list_draws_a_caution():
    weather = [{"time": i, "temperature": 25, "relative_humidity": 30, "wind_speed": 9, "rain": 3} for i in range(6)]
    assert "check-rain" in codes(firelet.attack(fire={"size": 1, "fuel_type": "C2"}, weather=weather))


def test_a_wind_whose_unit_is_a_guess_draws_a_caution_that_reaches_an_attack():
    file = table(header="time,temperature,rh,wind")
    fire = {"size": 1, "fuel_type": "C2", "time": "2026-07-14T12:00Z"}
    for options, is_guess in (({"measures": "metric"}, True), ({"measures": "metric", "wind_unit": "m/s"}, False)):
        result = firelet.attack(fire=fire, weather={"file": file, **options})
        assert ("check-wind-unit" in codes(result)) is is_guess
    with pytest.raises(FireletError, match="or give wind_unit") as refusal:
        firelet.weather(records=table(header="time,temperature (C),rh,wind"))
    assert "measures" not in refusal.value.detail


def test_a_column_of_times_that_is_not_used_draws_a_caution():
    other = ("stamp", lambda i: f"2026-07-14 {i + 3:02}:10")
    result = firelet.weather(records=table(other, zone=""), utc_offset=-6)
    assert ("'stamp'" in result.advisories[0].text, codes(result)) == (True, {"check-time"})
    assert codes(firelet.weather(records=table(("updated", other[1])))) == set()


@pytest.mark.parametrize(
    ("records", "first"),
    [
        (table(zone=""), "2026-07-14T16:00:00Z"),
        (table(zone="").replace("-07-", "-01-"), "2026-01-14T17:00:00Z"),
        (table(zone="").replace("time", "time (LST)"), "2026-07-14T17:00:00Z"),
        (table(("lat", lambda _: 39.5), ("lon", lambda _: -8), zone=""), "2026-07-14T09:00:00Z"),
    ],
    ids=["summer", "winter", "standard time", "its own place"],
)
def test_a_forecast_with_no_zone_is_read_by_its_place_and_says_so(records, first):
    result = firelet.weather(records=records, latitude=53.5, longitude=-113.5)
    assert (result.members[0].hours[0].time, "check-time" in codes(result)) == (first, True)


def test_a_report_with_no_zone_is_read_by_its_place():
    result = attack(3)
    assert result.curves.nights[0][0] == pytest.approx(100 / 60, abs=0.05)  # The sun sets at 22:10.
    assert result.escape == attack(3, time="2026-07-18T20:30+02:00").escape
    assert ("dark" in codes(result), "Europe/Madrid" in " ".join(result.notes)) == (False, True)


def test_a_deployment_and_a_layer_read_a_time_by_its_place_as_an_attack_does():
    request = json.loads(body(3))
    plans = [
        firelet.deployment(
            fires=[{"id": "A", "fire": request["fire"] | {"time": time}, "weather": request["weather"]}],
            available=[{"id": "H", "kind": "helitack", "trip": 0.5}],
        )
        for time in ("2026-07-18T20:30", "2026-07-18T20:30+02:00")
    ]
    assert plans[0].loss == plans[1].loss
    fires = [request["fire"] | request["weather"] | {"time": f"2026-07-18T20:30{zone}"} for zone in ("", "+02:00")]
    scored = firelet.incidents(records=fires, threshold=[10], size="size", area="hectare", seen_at="time").records
    assert scored[0]["escape_10"] == scored[1]["escape_10"]


@pytest.mark.parametrize(
    ("fire", "words"),
    [({}, "10 hours off"), ({"time": "2026-07-18T21:00Z", "latitude": -55.6, "longitude": -114.9}, "at sea")],
)
def test_a_place_that_contradicts_its_clock_draws_a_caution(fire, words):
    assert [words in one.text for one in attack(4, **fire).advisories if one.code == "check-place"] == [True]
    right = attack(4, longitude=-114.9)
    assert ("check-place" in codes(right), right.curves.nights[0][0]) == (False, pytest.approx(7.18, abs=0.05))


@pytest.mark.parametrize(
    ("fuel", "name", "fraction"),
    [("O1b", "curing", 0.9), ("O1b", "curing", 1), ("M1", "percent_conifer", 0.75), ("M3", "percent_dead_fir", 0.6)],
)
def test_a_share_that_is_given_as_a_fraction_is_read_as_one_and_says_so(fuel, name, fraction):
    doubted, plain = (attack(7, fuel_type=fuel, **{name: value}) for value in (fraction, 100 * fraction))
    assert (doubted.escape, codes(doubted) - codes(plain)) == (plain.escape, {"check-percentage"})
    assert attack(7, fuel_type=fuel, covariates={name: fraction}).escape == plain.escape


@pytest.mark.parametrize(
    "fire", [{"contained": 0.9}, {"slope": 0.4}, {"fuel_type": "GS2", "moisture": {"live_woody": 1.2}}], ids=str
)
def test_any_other_percentage_like_a_fraction_draws_a_caution(fire):
    assert "check-percentage" in codes(attack(7, **fire))


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"curing": 0.9}, "curing: 0.9 looks like a fraction, and is read as 90%"),
        ({"rh": 0.3}, "rh: 0.3 looks like a fraction"),
        ({"percent_contained": 0.5}, "percent_contained: it looks like a fraction"),
        ({"longitude": 114.9}, "Check the place and the time"),
        ({"wind": 20, "wind_kmh": None}, "Check the unit of wind"),
        ({"seen": "2026-07-18", "report_time": "21:40"}, "none is read from 'report_time'"),
    ],
)
def test_a_doubt_stands_on_its_record(cells, words):
    fire = {"ha": 1, "fuel_type": "O1b", "temperature": 25, "rh": 30, "wind_kmh": 20, "curing": 90}
    fire |= {"seen": "2026-07-18T15:00-06:00", "latitude": 55.6, "longitude": -114.9}
    doubted, plain = (
        firelet.incidents(records=[record], threshold=[10], size="ha", area="hectare", seen_at="seen").records[0]
        for record in ({name: cell for name, cell in (fire | cells).items() if cell is not None}, fire)
    )
    assert (words in doubted["forecast_note"], plain["forecast_note"]) == (True, "")
    assert "curing" not in cells or doubted["escape_10"] == plain["escape_10"]


def test_the_canadian_inputs_are_taken_or_named():
    rates = [attack(5, percent_dead_fir=share).behavior.spread_rate for share in (60, 100)]
    assert rates == pytest.approx([37.6, 59.6], abs=0.05)
    assert "percent_dead_fir 35%" in " ".join(attack(5).notes)
    assert "Firelet departs from that" in " ".join(attack(6).notes)
    assert attack(7).behavior.flame_length == pytest.approx(21, abs=0.5)
    assert attack(2).behavior.spread_rate == pytest.approx(45.9, abs=0.05)
    assert attack(20).behavior.spread_rate == pytest.approx(19.3, abs=0.05)
    assert attack(20, percent_conifer=25).escape == attack(20, fuel_type="M1", percent_conifer=25).escape


LABELS = {
    "M-1 (75 PC)": ("M1", 75), "M1 75%": ("M1", 75), "M2_25": ("M2", 25), "M-2 PC=35": ("M2", 35),
    "M-1 C75": ("M1", 75),
    "M1 75% deciduous": ("M1", 25), "M-1/M-2 Boreal Mixedwood (25% Conifer)": ("M1", 25), "M-3 (60 PDF)": ("M3", 60),
    "O1b 90% cured": ("O1b", 90), "C-2 Boreal Spruce": ("C2",), "Boreal Spruce (C-2)": ("C2",), "D-1/2": ("D1",),
    "O-1a/b": ("O1b",), "GR2 (102)": ("GR2",), "TL3 - Moderate Load Conifer Litter": ("TL3",),
    "4: Chaparral (6 feet)": ("4",), "Fuel Model 10 Timber (litter and understory)": ("10",),
    **dict.fromkeys(("C2/C3", "C2 grass", "C2 50%", "M1 150", "M1 75 acres", "GR2 (104)", "5 acres", "1 0", "NB1")),
}  # fmt: skip


def test_a_fuel_is_read_as_agencies_label_it_or_not_at_all():
    found = {label: find_fuel(label) for label in LABELS}
    assert {label: fuel and (fuel.code, *dict(fuel.stated).values()) for label, fuel in found.items()} == LABELS
    summer = {"latitude": 55.6, "longitude": -114.9}
    assert attack(20, fuel_type="M-1/M-2 (75 PC)", **summer).escape == attack(20, fuel_type="M2 75%", **summer).escape
    with pytest.raises(FireletError, match="does not burn"):
        attack(20, fuel_type="NB1")


def test_a_forecasts_own_buildup_index_counts():
    fire = {"size": 1, "fuel_type": "C2", "time": "2026-07-14T12:00Z"}
    read = firelet.attack(fire=fire, weather={"file": table(("BUI", lambda i: 89.5 + 10 * (i > 5)))})
    assert read.escape == firelet.attack(fire=fire | {"buildup_index": 89.5}, weather={"file": table()}).escape
    assert "From the forecast, fire behaviour takes buildup_index 90" in " ".join(read.notes)


def test_a_synoptic_day_has_its_month_first():
    rows = "".join(f"X,07/04/2026 {hour}:00 MDT,80,20,9\n" for hour in (12, 13))
    header = "Station_ID,Date_Time,air_temp_set_1,relative_humidity_set_1,wind_speed_set_1\n,,Fahrenheit,%,Miles/hour\n"
    assert hours_of(header + rows)[0].time == "2026-07-04T18:00:00Z"


def test_rain_may_be_in_metres():
    values = {"temperature": (25, "degC"), "relativeHumidity": (30, "percent"), "windSpeed": (9, "km_h-1")}
    values["precipitationLastHour"] = (0.002, "m")
    quantities = {name: {"value": value, "unitCode": f"wmoUnit:{unit}"} for name, (value, unit) in values.items()}
    records = [{"station": "X", "timestamp": f"2026-07-14T{hour}:00Z", **quantities} for hour in (12, 13)]
    assert hours_of(records)[1].rain == 2


def test_a_station_is_picked_by_its_code_or_its_name():
    header = "STATION_CODE,STATION_NAME,DATE_TIME,HOURLY_TEMPERATURE,HOURLY_RELATIVE_HUMIDITY,HOURLY_WIND_SPEED\n"
    file = header + "".join(
        f"{code},Hill {code},20260714{hour},{code},30,9\n" for code in (11, 19) for hour in (12, 13)
    )
    with pytest.raises(FireletError, match="Pick one with station: '11', '19'"):
        hours_of(file, utc_offset=-8)
    assert [hours_of(file, utc_offset=-8, station=name)[0].temperature for name in ("19", "hill 11")] == [19, 11]


def test_an_fw21_wind_is_at_20_feet():
    header = "DateTime,Temperature(F),RelativeHumidity(%),WindSpeed(mph)"
    result = firelet.weather(records=table(("SnowFlag", lambda _: 0), header=header), measures="us")
    assert (result.format, result.members[0].hours[0].wind_speed) == ("fw21", pytest.approx(23))


def test_a_stray_space_or_full_stop_makes_no_second_station_or_category():
    assert len(hours_of(table(("station", lambda i: "Slave Lake" if i % 2 else "Slave\xa0Lake")))) == 10
    fires = [fire | {"cause": ("Human", "Human", "Human.", "Lightning")[i % 4]} for i, fire in enumerate(invented(120))]
    sizes = {"size": "first_ha", "final_size": "final_ha", "area": "hectare"}
    fit = firelet.calibration(records=fires, covariate=["cause"], model="front", **sizes)
    assert [one.levels for one in fit.covariates if one.name == "cause"] == [["Human", "Lightning"]]
    scored = firelet.incidents(records=[fires[0], fires[0] | {"cause": "Human."}], calibration=fit, threshold=[500])
    assert scored.records[0]["escape_500"] == scored.records[1]["escape_500"]


def test_a_sheet_from_gdal_comes_back_without_its_indentation(api, tmp_path):
    subprocess.run([program("ogr2ogr"), tmp_path / "fires.ods", ROOT / "examples" / "fires.csv"], check=True)
    reply = api.post("/v1/incidents?threshold=40", content=(tmp_path / "fires.ods").read_bytes())
    rows = CalamineWorkbook.from_filelike(io.BytesIO(reply.content)).get_sheet_by_index(0).to_python()
    assert [row[:2] for row in rows[:2]] == [["agency", "firename"], ["bc", "Eagle Flats"]]


def test_a_zipped_table_comes_back_as_what_it_is(api):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.write(ROOT / "examples" / "fires.csv", "fires.csv")
    headers = api.post("/v1/incidents?threshold=40", content=packed.getvalue()).headers
    assert (headers["content-type"][:8], ".zip" in headers.get("content-disposition", "")) == ("text/csv", False)


@pytest.mark.parametrize("cell", ["(125.509)", "125.509-", "125,509-"])
def test_a_longitude_may_be_negative_as_accounts_write_it(cell):
    assert degrees(cell) == -125.509
