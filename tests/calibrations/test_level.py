"""A region's level, from a history or from one figure of an annual report."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import firelet
from firelet.cli import main
from firelet.client import Client
from firelet.errors import InvalidRequestError
from tests.calibrations.histories import invented
from tests.harness import ROOT

LEVEL = {"model": "level", "area": "hectare"}
HOT = {"temperature": 32, "relative_humidity": 15, "wind_speed": 22}


def chances(calibration, records, size="unknown", area="hectare", **more):
    result = firelet.incidents(records=records, calibration=calibration, size=size, area=area, **more)
    return {name: np.mean([row[name] for row in result.records]) for name in result.records[0] if name[-1].isdigit()}


@pytest.fixture(scope="module")
def history():
    return invented(1200)


@pytest.mark.parametrize("size", ["first_ha", "unknown"])
def test_a_level_gives_back_the_share_of_its_fires_that_got_large(history, size):
    fit = firelet.calibration(records=history, **LEVEL, final_size="final_ha", size=size, seen_at="seen")
    found = chances(fit, history, size, threshold=[10, 200], seen_at="seen")
    finals = np.array([fire["final_ha"] for fire in history])
    assert fit.format == 3
    for size, chance in ((10, found["escape_10"]), (200, found["escape_200"])):
        share = (finals > size).mean()
        assert chance == pytest.approx(share, abs=3 * np.sqrt(share / len(finals)))


def test_times_to_being_held_set_the_usual_response(history):
    options = LEVEL | {"size": "first_ha", "final_size": "final_ha", "seen_at": "seen"}
    fit = firelet.calibration(records=history, **options, held_at="held", validate_by="seen")
    hours = np.array([np.datetime64(fire["held"]) - np.datetime64(fire["seen"]) for fire in history]).astype(int) / 60
    found = chances(fit, history, "first_ha", threshold=10, held_within=3, seen_at="seen")
    assert found["held_3"] == pytest.approx((hours <= 3).mean(), abs=0.05)
    assert all(check.model.log_loss < check.base_rate.log_loss * 1.02 for check in fit.validation.scores[:2])


@pytest.mark.parametrize(("share", "acres"), [(0.95, 10), (0.98, 300), (0.8, 10), (0.995, 5)])
def test_one_figure_of_an_annual_report_is_met(share, acres):
    typical = {"fuel_type": "GS2", "weather": HOT}
    fit = firelet.calibration(model="level", area="acre", held_under=[{"size": acres, "share": share}], **typical)
    found = chances(fit, [{"fuel_type": "GS2", **HOT}], area="acre", threshold=acres, measures="metric")
    assert found[f"escape_{acres}"] == pytest.approx(1 - share, rel=0.15)


def test_a_level_still_sees_the_weather_and_attack_gives_its_figures():
    fit = firelet.calibration(**LEVEL, held_under=[{"size": 4, "share": 0.9}])
    assert "fuel_type" in " ".join(fit.warnings)
    request = {"fire": {"size": 1, "fuel_type": "SH5"}, "calibration": fit, "thresholds": [100], "horizon": 720}
    calm, windy = (firelet.attack(**request, weather=HOT | {"wind_speed": wind}).escape[0] for wind in (5, 60))
    found = chances(fit, [{"ha": 1, "fuel_type": "SH5", **HOT, "wind_speed": 60}], "ha", threshold=100)
    assert windy.probability > 3 * calm.probability
    assert windy.probability == pytest.approx(found["escape_100"], abs=0.02)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"held_under": [{"size": 10, "share": 95}]}, "share"),
        ({"held_under": [{"size": 10, "share": 0.95}, {"size": 100, "share": 0.9}]}, "does not fall"),
        ({"held_under": [{"size": 10, "share": 0.95}], "fuel_type": "porridge"}, "porridge"),
        ({"records": [{"a": 1}] * 40, "size": "a", "final_size": "a"}, "leave size out"),
        ({"records": [{"a": 1}] * 40}, "final_size"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InvalidRequestError, match=words):
        firelet.calibration(**LEVEL, **options)


def test_a_file_of_final_sizes_is_fitted_from_the_command_line(tmp_path):
    sizes = np.exp(np.random.default_rng(0).normal(-0.5, 2.2, 600)).round(2)
    (tmp_path / "fires.csv").write_text("Final acres\n" + "\n".join(map(str, sizes)))
    options = ["--model", "level", "--final_size", "Final acres", "--area", "acre", "-o", str(tmp_path / "ours.json")]
    run = CliRunner().invoke(main, ["run", "calibration", str(tmp_path / "fires.csv"), *options])
    assert run.exit_code == 0, run.output
    found = chances(json.loads((tmp_path / "ours.json").read_text()), [{"id": 1}], area="acre", threshold=25)
    assert found["escape_25"] == pytest.approx((sizes > 25).mean(), abs=0.016)  # two standard errors


def test_a_level_is_stored_and_used_by_name(server):
    fit = server.http.post("/v1/calibration", json=LEVEL | {"held_under": [{"size": 4, "share": 0.9}]})
    assert fit.status_code == 200, fit.text
    with Client(server.url) as client:
        client.put_calibration("level", fit.json())
        request = {"fire": {"size": "unknown"}, "thresholds": [4], "horizon": 720}
        assert client.attack(calibration="level", **request).escape[0].probability == pytest.approx(0.1, abs=0.015)
        assert client.get_calibration("level").format == 3
        client.delete_calibration("level")


def test_general_is_served_in_the_format_that_its_reader_knows_and_gives_the_same_either_way(server):
    old, new = (server.http.get(f"/v1/calibrations/general{query}").json() for query in ("", "?format=3"))
    assert (old["format"], new["format"]) == (2, 3)
    records = [{"fuel_type": "GR2", **HOT}]
    assert chances(old, records, threshold=40) == chances(new, records, threshold=40)


def test_a_stored_document_of_format_3_keeps_its_numbers():
    document = json.loads((ROOT / "tests" / "stored" / "calibration-3.json").read_text())
    found = chances(document, [{"ha": 1, "fuel_type": "GS2", **HOT}], "ha", threshold=40, held_within=3)
    assert [found["escape_40"], found["held_3"]] == pytest.approx([0.08076, 0.51609], abs=1e-4)
