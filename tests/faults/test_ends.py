"""With any field or pair of fields at an end of its range, the answer is finite and near its neighbour's."""

import copy
import itertools
import json
import random
import re

import pytest

import firelet
from firelet.behavior.inputs import INPUTS
from firelet.common.units import METRIC
from firelet.common.wording import amount, percent, two_digits
from firelet.errors import InaccurateError
from tests.faults.test_files import INPUTS as FILES

NOW = {"time": 0, "temperature": 26, "relative_humidity": 28, "wind_speed": 18}
REQUEST = {
    "fire": {"size": 1, "time": "2026-07-15T14:00Z", "latitude": 40, "longitude": -4, "moisture": {}},
    "weather": [NOW, NOW | {"time": 2}],
    "resources": [{"id": "Crew", "kind": "engine", "arrival": 0.5}],
    "available": [{"id": "Tanker", "kind": "air-tanker", "arrival": 1, "cost": 9000}],
    "scatter": {},
    "thresholds": [10, 200],
    "losses": [1e5, 1e6],
}
RANGES = {
    **{
        ("fire", *["moisture"] * name.startswith(("dead", "live")), name): (entry.lowest, entry.highest)
        for name, entry in INPUTS.items()
    },
    ("fire", "size"): (1e-4, 1e7),
    ("fire", "contained"): (0, 100),
    ("fire", "spread_rate"): (0, 500),
    ("fire", "length_to_breadth"): (1, 20),
    ("fire", "latitude"): (-90, 90),
    ("fire", "longitude"): (-180, 180),
    **{
        ("weather", entry, name): ends
        for entry in (0, 1)
        for name, ends in {
            "temperature": (-70, 60), "relative_humidity": (0, 100), "wind_speed": (0, 250), "gust": (0, 400),
            "wind_direction": (0, 360), "rain": (0, 400), "spread_rate": (0, 500),
        }.items()
    },
    ("resources", 0, "arrival"): (-720, 720),
    ("resources", 0, "production"): (0, 1e6),
    ("resources", 0, "duration"): (0, 720),
    ("resources", 0, "intensity_limit"): (1, 1e6),
    ("available", 0, "arrival"): (0, 720),
    ("available", 0, "cost"): (0, 1e30),
    ("scatter", "spread"): (0, 3),
    ("scatter", "production"): (0, 3),
    ("losses", 1): (0, 1e30),
    ("horizon",): (0.01, 720),
    ("reinforcement",): (0, 720),
}  # fmt: skip
ENDS = [(path, end) for path in RANGES for end in (0, 1)]
PAIRS = [pair for pair in itertools.combinations(ENDS, 2) if pair[0][0] != pair[1][0]]
# A fire that is wholly contained is held, and a crew that cannot work is nobody on the ground, so that no help follows.
DIFFERENT_IN_KIND = {(("fire", "contained"), 1), (("resources", 0, "production"), 0), (("resources", 0, "duration"), 0)}
FUELS = ("C2", "O1b", "M3", "GS2", "TU5")


def request_at(ends, fuel, is_neighbour):
    request = copy.deepcopy(REQUEST)
    request["fire"]["fuel_type"] = fuel
    for (*parents, name), end in ends:
        low, high = RANGES[(*parents, name)]
        value = (low, high)[end]
        holder = request
        for parent in parents:
            holder = holder[parent]
        holder[name] = value + is_neighbour * (1 - 2 * end) * 1e-6 * (abs(value) or 1)
    return request


def check(ends, fuel):
    """Return whether the request was answered, and not refused for a reason that it gives."""
    try:
        at_end, beside = (firelet.attack(**request_at(ends, fuel, is_neighbour)) for is_neighbour in (False, True))
    except firelet.errors.InvalidRequestError:
        return False
    assert not re.search(r"\b(nan|inf|infinity)\b", repr(at_end), re.IGNORECASE), (ends, fuel)
    chances = [[one.probability for one in result.escape] + [result.held] for result in (at_end, beside)]
    assert all(0 <= chance <= 1 for chance in chances[0]), (ends, fuel)
    if not DIFFERENT_IN_KIND.intersection(ends):
        assert chances[0] == pytest.approx(chances[1], abs=0.02), (ends, fuel)
    return True


@pytest.mark.parametrize("fuel", [FUELS[0], *(pytest.param(fuel, marks=pytest.mark.long) for fuel in FUELS[1:])])
def test_each_field_alone(fuel):
    assert [end for end in ENDS if not check([end], fuel)] == []


@pytest.mark.parametrize("count", [30, pytest.param(500, marks=pytest.mark.long)])
def test_fields_in_pairs(count):
    rng = random.Random(count)
    assert sum(check(pair, rng.choice(FUELS)) for pair in rng.sample(PAIRS, count)) >= 0.9 * count


@pytest.mark.parametrize("name", ["temperature", "relative_humidity", "wind_speed", *INPUTS])
def test_each_field_of_a_layer(name):
    low, high = next(ends for path, ends in RANGES.items() if path[-1] == name)
    values = (low, low + 1e-6, high, high - 1e-6)
    fires = [{"ha": 1, "fuel_type": fuel, **NOW, name: value} for fuel in FUELS for value in values]
    scored = firelet.incidents(records=fires, threshold=[10], size="ha", area="hectare").records
    chances = [record["escape_10"] for record in scored]
    assert chances[::2] == pytest.approx(chances[1::2], abs=0.02)
    assert all(0 <= chance <= 1 for chance in chances)


def test_the_driest_fuel_is_as_dangerous_as_its_neighbour():
    request = json.loads((FILES / "driest-fuel.json").read_text())
    driest, beside = (firelet.attack(**request | {"fire": request["fire"] | {"ffmc": code}}) for code in (101, 100.9))
    assert driest.escape[0].probability == pytest.approx(beside.escape[0].probability, abs=0.01)


def test_weather_that_is_not_given_is_not_spoken_of():
    result = firelet.attack(**json.loads((FILES / "no-temperature.json").read_text()))
    assert "extreme: 15% humidity and a wind of 40 km/h" in result.summary


@pytest.mark.parametrize("words", [percent, amount, two_digits, METRIC.wind.format])
def test_a_value_that_is_not_a_number_is_an_error_and_never_reaches_a_sentence(words):
    with pytest.raises(InaccurateError):
        words(float("nan"))
