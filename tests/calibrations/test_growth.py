import json
import math
import re
import shlex
import shutil

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import firelet
from firelet.calibrations.library import shipped
from firelet.cli import main
from firelet.client import Client
from firelet.errors import ConflictError, InvalidRequestError, NotFoundError
from tests.calibrations.histories import TRUTH, WIND_EFFECT, invented
from tests.feeds.scoring import notes, sample, scored, table
from tests.harness import ROOT, Server

OPTIONS = {"model": "front", "size": "first_ha", "final_size": "final_ha", "area": "hectare", "covariate": "wind_speed"}
TIMES = {"seen_at": "seen", "held_at": "held"}
WEATHER = {"temperature": 28, "relative_humidity": 22, "wind_speed": 25}
NOON = "2026-05-18T13:10-06:00"


@pytest.fixture(scope="module")
def ours():
    return firelet.calibration(records=invented(1500), **OPTIONS, **TIMES, validate_by="seen")


def score(calibration, records, **more):
    return firelet.incidents(records=records, calibration=calibration, **{"threshold": [2, 200]} | more)


def test_known_parameters_are_recovered_within_their_standard_errors():
    found = firelet.calibration(records=invented(12_000), **OPTIONS, **TIMES, validation_share=0, penalty=0.1)
    levels = {one.parameter: one for one in found.coefficients if one.term == "intercept"}
    for name, value in (TRUTH | {"production_slope": 0}).items():
        assert abs(levels[name].estimate - value) < 3 * levels[name].standard_error < 0.4, name
    winds = [one for one in found.coefficients if one.parameter == "logit_spreading" and "wind" in one.term]
    assert sum(one.estimate for one in winds) == pytest.approx(WIND_EFFECT, abs=0.3)


def test_a_fit_is_format_2_and_is_scored_on_later_rows(ours):
    assert (ours.format, ours.front.has_times) == (2, True)
    assert {one.name for one in ours.covariates} == {"first_ha", "wind_speed", "season", "hour"}
    assert ours.validation.split.startswith("seen from 202")
    for check in [*ours.validation.scores[:2], *(one.check for one in ours.validation.held)]:
        assert check.model.log_loss < min(check.base_rate.log_loss, 1.05 * check.logistic_regression.log_loss)


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M", "%Y%m%d%H%M"])
def test_dates_in_any_usual_spelling(form):
    plain, other = (
        firelet.calibration(records=invented(200, form=one), **OPTIONS, **TIMES) for one in ("%Y-%m-%d %H:%M", form)
    )
    assert other.coefficients == plain.coefficients


def test_the_rows_of_one_fire_stay_together_and_count_as_one():
    fires = [fire | {"id": i} for i, fire in enumerate(invented(300))]
    once, grouped = (firelet.calibration(records=fires * n, **OPTIONS, group="id") for n in (1, 5))
    assert grouped.validation.held_out_rows == 5 * once.validation.held_out_rows
    assert grouped.coefficients[0].standard_error > 0.7 * once.coefficients[0].standard_error


@st.composite
def fires(draw):
    """Any of a region's covariates may be absent."""
    name = draw(st.sampled_from(["alberta-attack", "united-states"]))
    own = shipped()[name]
    record = {own.size: math.exp(draw(st.floats(-4, 8)))}
    signed = draw(st.sampled_from([one for one in own.covariates if one.direction]))
    for one in own.covariates[1:]:
        if one is not signed and draw(st.booleans()):
            high = min(one.high or 0, 100) if one.direction else one.high
            record[one.name] = draw(st.sampled_from(one.levels) if one.levels else st.floats(max(one.low, -130), high))
    values = np.linspace(0, 40 if signed.meaning == "temperature" else 100, 21)[:: signed.direction]
    return name, [record | {signed.name: value} for value in values.tolist()]


@settings(max_examples=60)
@given(fires())
def test_more_wind_drier_air_or_less_containment_never_lowers_the_risk(case):
    name, records = case
    found = score(name, records, threshold=[300, 10_000]).records
    for column in ("escape_300", "escape_10000", "doubles"):
        assert (np.diff([one[column] for one in found]) >= -1e-9).all()


def test_an_absent_covariate_is_the_average_over_what_it_might_be(ours):
    every = score(ours, [{"first_ha": 1, "wind_speed": wind} for wind in range(31)]).records
    absent = score(ours, [{"first_ha": 1}])
    assert absent.records[0]["escape_2"] == pytest.approx(np.mean([one["escape_2"] for one in every]), rel=0.03)
    assert "could also use wind_speed" in " ".join(absent.notes)


@pytest.mark.parametrize(
    ("name", "calibration"),
    [
        ("base.geojson", "united-states"),
        ("01-calfire-download.csv", "united-states"),
        ("08-cwfis-2026.geojson", "british-columbia"),
        ("22-alberta-live.geojson", "alberta-feed"),
    ],
)
def test_a_known_feed_needs_only_a_threshold(api, name, calibration):
    assert f"calibration {calibration} is used. It is untested outside" in notes(
        scored(api, sample(name), query="threshold=300")
    )
    rows = table(api, sample(name), query="threshold=300")
    assert {row["forecast_status"] for row in rows} - {"extinguished", "prescribed-burn"} == {"ok"}


def test_a_canadian_feeds_states_are_those_of_the_calibration():
    records = [{"hectares": 50, "agency": "on", "stage_of_control": state} for state in ("OC", "BH", "UC")]
    chances = [one["escape_200"] for one in score(None, records).records]
    assert chances[0] > 2 * chances[1] > 2 * chances[2]


@pytest.mark.parametrize("calibration", ["alberta-attack", "alberta-attack-2018"])
@pytest.mark.parametrize("size", [0.1, 1.5, 20])
def test_a_document_sets_the_level_of_the_usual_response(size, calibration):
    fire = {"fuel_type": "C2", "fire_type": "Surface", "spread_rate": 3}
    stated = {"size": size, "time": NOON, **fire}
    found = firelet.attack(calibration=calibration, fire=stated, weather=WEATHER, thresholds=[40, 200], horizon=720)
    record = {"assessment_hectares": size, **fire, **WEATHER}
    (row,) = score(calibration, [record], seen_at=NOON, threshold=[40, 200]).records
    assert found.usual.escape == found.escape
    # The model of spread cannot take every shape that a document has.
    assert [one.probability for one in found.escape] == pytest.approx([row["escape_40"], row["escape_200"]], rel=0.3)


def day(start, amplitude=1.0, gale=0.0):
    def weather(hour):
        level, now = (math.cos((one - 15.5) * math.pi / 12) for one in (start + hour, start))
        change = amplitude * (level - now)
        values = (24 + 6 * change, 32 - 17 * change, 15 + 4 * change + gale * (hour > 1))
        return dict(zip(WEATHER, values, strict=True))

    return [{"time": hour} | weather(hour) for hour in range(73)]


@pytest.mark.parametrize("start", [11, 14, 18])
def test_a_typical_day_is_not_counted_twice_but_a_gale_counts(start):
    def risks(weather):
        fire = {"size": 1.5, "time": f"2026-05-18T{start}:00-06:00", "fuel_type": "C2"}
        found = firelet.attack(calibration="alberta-attack", fire=fire, weather=weather, thresholds=[4, 200])
        return np.array([one.probability for one in found.escape])

    steady = risks(day(start)[0] | {"time": None})
    assert risks(day(start)) == pytest.approx(steady, abs=0.03)
    assert risks(day(start, gale=25))[1] > 1.5 * steady[1]


def test_a_calibration_without_times_says_so_and_gives_none():
    found = firelet.attack(
        calibration="united-states", measures="us", fire={"size": 50, "contained": 10}, thresholds=[300]
    )
    layer = score("united-states", [{"DailyAcres": 50, "PercentContained": 10}], threshold=300, held_within=3)
    assert (found.held, found.outlook, found.usual, layer.records[0]["held_3"]) == (None, [], None, None)
    assert found.escape[0].probability == pytest.approx(layer.records[0]["escape_300"])
    assert "without containment times" in found.summary
    assert "without containment times" in " ".join(layer.notes)
    timed = firelet.attack(
        calibration="united-states", measures="us", fire={"size": 50, "contained": 10}, thresholds=[300], resources=[]
    )
    assert (timed.calibration, timed.regional.escape) == ("united-states", found.escape)
    # It is blind to the weather, so it only stands beside the answer once a fuel and weather are given.
    fire = {"size": 50, "contained": 10, "fuel_type": "GS2"}
    windy = firelet.attack(
        calibration="united-states", measures="us", fire=fire, weather={"wind_speed": 30}, thresholds=[300]
    )
    assert (windy.calibration, windy.regional.escape) == ("general", found.escape)
    with pytest.raises(InvalidRequestError, match="format 1"):
        firelet.attack(calibration="alberta", fire={"size": 1})


def test_a_stored_document_of_format_2_keeps_its_numbers():
    document = json.loads((ROOT / "tests" / "stored" / "calibration-2.json").read_text())
    (found,) = score(document, [{"first_ha": 1, "wind_speed": 20}], held_within=3).records
    assert [found["escape_2"], found["held_3"]] == pytest.approx([0.38238, 0.49499], abs=1e-4)


@pytest.mark.long
def test_a_users_own_is_kept_for_its_key_and_never_stale(ours, tmp_path):
    other = firelet.calibration(records=invented(300, seed=5), **OPTIONS)
    request = {"records": [{"first_ha": 1}], "threshold": 2, "calibration": "ours"}
    expected = [score(one, request["records"]).records[0]["escape_2"] for one in (ours, other)]
    with Server(tmp_path, api_keys="a,b", workers=1).ready() as server, Client(server.url, api_key="a") as client:
        for calibration, chance in zip((other, ours), expected[::-1], strict=True):
            client.put_calibration("Ours", calibration)
            assert client.incidents(**request).records[0]["escape_2"] == chance
            assert client.wait(client.submit("incidents", **request)).records[0]["escape_2"] == chance
        assert client.attack(calibration="ours", fire={"size": 1}).usual
        assert server.http.post("/v1/incidents?f=csv", json=request, headers={"X-API-Key": "a"}).status_code == 200
        with Client(server.url, api_key="b") as stranger, pytest.raises(InvalidRequestError, match="PUT"):
            stranger.incidents(**request)
        with pytest.raises(ConflictError):
            client.put_calibration("alberta", ours)
    shutil.copytree(tmp_path / "data", tmp_path / "restored")
    restored = Server(tmp_path, api_keys="a", workers=0, data_dir=tmp_path / "restored")
    with restored.ready("degraded"), Client(restored.url, api_key="a") as client:
        assert client.get_calibration("ours").coefficients == ours.coefficients
        client.delete_calibration("ours")
        with pytest.raises(NotFoundError):
            client.get_calibration("ours")


def test_the_manuals_commands_run_as_typed(server, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    block = re.search(r"```sh\n(.*?)```", (ROOT / "docs" / "calibration.md").read_text(), re.DOTALL)[1]
    commands = [shlex.split(line)[1:] for line in block.replace("\\\n", "").splitlines() if line.startswith(".venv")]
    fit, use = (CliRunner().invoke(main, command) for command in commands)
    assert (fit.exit_code, use.exit_code) == (0, 0), fit.output + use.output
    assert CliRunner().invoke(main, [*commands[1], "--url", server.url]).stdout == use.stdout
    asked = CliRunner().invoke(main, ["run", "attack", "-", "--calibration", "ours.json"], '{"fire": {"size": 1}}')
    assert json.loads(asked.stdout)["usual"]


@pytest.mark.parametrize(
    "name", ["base.geojson", "08-cwfis-2026.geojson", "22-alberta-live.geojson", "01-calfire-download.csv"]
)
def test_a_maps_report_gives_attack_the_same_forecast(api, name):
    layer = api.post("/v1/incidents?threshold=5000&f=map", content=sample(name)).json()
    burning = [one for one in layer["features"] if one["properties"]["next_escape"] is not None]
    assert burning
    for one in burning:
        own = one["properties"]
        place = (
            dict(zip(("longitude", "latitude"), one["geometry"]["coordinates"], strict=True)) if one["geometry"] else {}
        )
        result = firelet.attack(
            calibration=layer["calibration"],
            measures="us" if layer["area"] == "acre" else "metric",
            fire={"size": own["firelet_size"], "contained": own["firelet_contained"], **place, **own["report"]},
            thresholds=[5000],
            horizon=720,
        )
        tolerance = 1e-6 if result.held is None else 0.01  # With times, `attack` stops at its horizon.
        assert result.escape[0].probability == pytest.approx(own["next_escape"], abs=tolerance)
