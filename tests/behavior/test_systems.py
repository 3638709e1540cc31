"""Both systems against the values of other programs: cffdrs for the Canadian one, and Behave for Rothermel's."""

import csv

import numpy as np
import pytest

from firelet.behavior import fbp, rothermel
from firelet.behavior.fuels import declared
from firelet.behavior.head import head_fire, inputs_of
from firelet.behavior.labels import find_fuel
from firelet.behavior.prediction import flame_length
from firelet.common.units import METRIC, US
from tests.harness import ROOT


def reference(name):
    rows = csv.DictReader((ROOT / "tests" / "reference" / name).read_text().splitlines())
    return [(row.pop("fuel_type"), {name: float(value) for name, value in row.items()}) for row in rows]


def test_the_canadian_system():
    for code, row in reference("fbp.csv"):
        head = head_fire(find_fuel(code), row)
        assert METRIC.spread.from_internal(head.spread) == pytest.approx(row["spread_rate"], rel=0.002), (code, row)
        # The other program gives C6 the crown fraction of its whole spread, which the report does not.
        assert code == "C6" or head.intensity == pytest.approx(row["intensity"], rel=0.002), (code, row)


def test_rothermels_model():
    for code, row in reference("rothermel.csv"):
        head = head_fire(find_fuel(code), row | {"wind_speed": US.wind.to_internal(row["wind_speed"])})
        predicted = [
            US.spread.from_internal(head.spread),
            US.intensity.from_internal(head.intensity),
            US.flame.from_internal(flame_length(head.intensity)),
        ]
        expected = [row["spread_rate"], row["intensity"], row["flame_length"]]
        assert predicted == pytest.approx(expected, rel=0.02, abs=1e-6), (code, row)


def test_every_model_of_both_systems_is_a_fuel():
    assert len(rothermel.fuel_models()) == 53
    assert declared()["fuels"].keys() == rothermel.fuel_models().keys() | fbp.STANDS.keys()


@pytest.mark.parametrize("code", declared()["fuels"])
def test_behavior_never_eases_with_wind_heat_dryness_or_slope(code):
    rng = np.random.default_rng(0)
    ranges = {"temperature": (-5, 45), "relative_humidity": (100, 1), "wind_speed": (0, 120), "slope": (0, 120)}
    fixed = {name: rng.uniform(*sorted(ends), (30, 1)) for name, ends in ranges.items()}
    for name, ends in ranges.items():
        head = head_fire(find_fuel(code), fixed | {name: np.linspace(*ends, 200)})
        for values in (head.spread, head.intensity):
            assert (np.diff(values) >= -1e-3 * values[:, 1:] - 1e-9).all(), name


@pytest.mark.parametrize("code", ["C1", "C2", "M2", "M3", "O1b", "D1", "1", "GR2", "SH5", "TL3"])
def test_the_inputs_that_a_fuel_names_are_those_that_move_it(code):
    fuel = find_fuel(code)
    weather = {"temperature": 26, "relative_humidity": 35, "wind_speed": 12}
    changes = {"slope": 30, "ffmc": 85, "buildup_index": 120, "curing": 60, "percent_conifer": 80}
    changes |= {"foliar_moisture": 120, "wind_adjustment": 0.1, "live_herbaceous": 110, "live_woody": 140}
    changes |= {"dead_1h": 4, "dead_10h": 20, "dead_100h": 20}
    changes |= {"percent_dead_fir": 80}

    def intensities(known):
        windy = known | {"wind_speed": 50}  # Crowns over clean litter burn only in a strong wind.
        return [head_fire(fuel, one, is_crowning).intensity for one in (known, windy) for is_crowning in (False, True)]

    moved = {name for name, value in changes.items() if intensities(weather | {name: value}) != intensities(weather)}
    assert moved == set(inputs_of(fuel))


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("C2", ["C-2", "c2", "Black Spruce", "black spruce (C2)"]),
        ("1", ["FM1", "Anderson 1", "grass", "FBFM01", 1.0]),
        ("GR2", ["gr2", "102", "FBFM GR2"]),
        ("C3", ["eucalypt", "Eucalypts"]),
        ("GS2", ["sage"]),
    ],
)
def test_names(code, names):
    assert {find_fuel(name).code for name in names} == {code}
