"""Rasters of fuel and terrain, as an operator names them and as a place is read from them."""

import json
import math
import subprocess

import numpy as np
import pytest
from click.testing import CliRunner

import firelet
from firelet.behavior.labels import find_fuel
from firelet.cli import main
from firelet.common.places import Place
from firelet.errors import InvalidRequestError, UnavailableError
from firelet.intake.landscape import landscape
from firelet.landscape.codes import SCHEMES, read_codes
from tests.harness import program
from tests.landscape.places import EXAMPLE, HERE, SMOKE, WEATHER, away, write_raster

FUEL = '[[fuel]]\npath = "fuel.tif"\ncodes = "prometheus"\n'
ELEVATION = '[[elevation]]\npath = "elevation.tif"\n'


@pytest.fixture
def site(api):
    return lambda **place: api.get("/v1/site", params=HERE | place).json()


def attack(weather=WEATHER, **fire):
    return firelet.attack(fire=SMOKE | fire, weather=weather, lookup=True)


def filled(result):
    return {one.field: one.value for one in result.looked_up}


def texts(result, code):
    return " ".join(one.text for one in result.advisories if one.code == code)


def hillside(east, north):
    """It rises by 30% toward 60°, and so faces 240°."""
    return 1000 + 0.3 * (east * math.sin(math.radians(60)) + north * math.cos(math.radians(60)))


@pytest.mark.parametrize(
    ("crs", "cell", "within"),
    [
        ("EPSG:32611", 30, 0.05),
        ("EPSG:3978", 100, 0.05),  # Its north is 18° off here.
        ("EPSG:3857", 100, 0.05),  # Its metres are not metres.
        ("EPSG:4326", 0.001, 0.05),
        ("+proj=utm +zone=11 +units=us-ft", 100, 0.05),
    ],
)
def test_slope_and_aspect_are_true_in_any_projection(crs, cell, within, tmp_path, configure, site):
    write_raster(tmp_path / "elevation.tif", hillside, crs, cell)
    configure(landscape=ELEVATION)
    found = site()
    assert [found[name] for name in ("elevation", "slope", "aspect")] == pytest.approx([1000, 30, 240], abs=within)
    assert (found["fuel_type"], found["fuels"], found["zone"]) == (None, None, "America/Edmonton")


def test_units_and_bands_are_as_the_operator_says(tmp_path, configure, site):
    write_raster(tmp_path / "elevation.tif", lambda *place: hillside(*place) / 0.3048)
    configure(landscape=ELEVATION + 'unit = "feet"')
    assert (site()["slope"], site(measures="us")["elevation"]) == (30, 3280.8)
    write_raster(tmp_path / "slope.tif", lambda *_: 45)
    write_raster(tmp_path / "aspect.tif", lambda *_: 90, "EPSG:3978")
    configure(landscape='[[slope]]\npath="slope.tif"\nunit="degrees"\n[[aspect]]\npath="aspect.tif"\nnorth="grid"')
    assert (site()["slope"], site()["aspect"]) == pytest.approx((100, 90 - 18.2), abs=0.2)


def test_fuel_slope_and_aspect_agree_with_gdals_tools(tmp_path, configure, site):
    configure(landscape=EXAMPLE / "landscape.toml")
    rng = np.random.default_rng(0)
    places = [away(metres, bearing) for metres, bearing in rng.uniform(0, [9_000, 360], (40, 2))]
    asked = "\n".join(f"{place['longitude']} {place['latitude']}" for place in places)

    def by_gdal(path):
        command = [program("gdallocationinfo"), "-valonly", "-wgs84", path]
        return map(float, subprocess.run(command, input=asked, text=True, capture_output=True).stdout.split())

    for kind, *options in (("slope", "-p"), ("aspect",)):
        command = [program("gdaldem"), kind, "-q", *options, EXAMPLE / "elevation.tif", tmp_path / f"{kind}.tif"]
        subprocess.run(command, check=True)
    expected = map(by_gdal, (EXAMPLE / "fuel.tif", tmp_path / "slope.tif", tmp_path / "aspect.tif"))
    for place, code, slope, aspect in zip(places, *expected, strict=True):
        found = site(**place)
        assert found["fuel_type"] == {2: "C2", 3: "C3", 32: "O1b", 635: "M1"}.get(code)
        assert found["slope"] == pytest.approx(slope, abs=0.1)
        turn = (place["longitude"] + 117) * math.sin(math.radians(place["latitude"]))  # of UTM's north
        assert not slope or abs((found["aspect"] - aspect - turn + 180) % 360 - 180) < 0.2


def test_the_same_code_is_another_fuel_in_each_scheme():
    assert [SCHEMES[name][102] for name in ("prometheus", "national-2014", "fbfm40")] == [None, "C2", "GR2"]
    assert all(find_fuel(label) for codes in SCHEMES.values() for label in codes.values() if label)
    assert sum(map(bool, SCHEMES["fbfm40"].values())) == 40


def test_a_table_of_codes_is_read_as_agencies_write_it():
    lut = "grid_value, export_value, descriptive_name, fuel_type, r\n1,1,Spruce,C-2,34\n102,102,Water,Non-fuel,1\n"
    assert read_codes(lut.encode() + b"7,7,Orchard,Apples,1\n,,,,\n") == {1: "C-2", 102: None}
    assert read_codes("Value;FBFM40\r\n102;GR2\r\n98;NB8\r\n".encode("utf-16")) == {102: "GR2", 98: None}


def test_a_fire_on_a_road_takes_the_fuel_beside_it_and_downwind(tmp_path, configure, site):
    write_raster(tmp_path / "fuel.tif", lambda east, _: np.select([east < -60, east > 60], [13, 2], 101))
    configure(landscape=FUEL)
    assert site()["fuel_type"] is None
    assert site()["fuels"] == pytest.approx({"C2": 0.5, "D1": 0.5}, abs=0.03)
    eastward, westward = attack(), attack(WEATHER | {"wind_direction": 90})
    assert (filled(eastward)["fuel_type"], filled(westward)["fuel_type"]) == ("C2", "D1/D2")
    assert "There is also D1" in texts(eastward, "check-fuel")
    assert "own cell does not burn" in texts(eastward, "check-fuel")
    stated = firelet.attack(fire=SMOKE | {"fuel_type": "C2"}, weather=WEATHER)
    assert eastward.escape == stated.escape


def test_one_odd_cell_does_not_decide_and_a_large_fire_burns_what_is_at_its_edge(tmp_path, configure):
    def rings(east, north):
        return np.select([np.hypot(east, north) < 40, np.hypot(east, north) < 1_400], [32, 2], 3)

    write_raster(tmp_path / "fuel.tif", rings)
    configure(landscape=FUEL)
    assert "own cell has O1b" in texts(attack(), "check-fuel")
    assert (filled(attack())["fuel_type"], filled(attack(size=1_200))["fuel_type"]) == ("C2", "C3")


def test_what_the_request_states_wins(configure):
    configure(landscape=EXAMPLE / "landscape.toml")
    stated = {"fire": SMOKE | {"fuel_type": "O1a", "slope": 0}, "weather": WEATHER, "values": []}
    result = firelet.attack(**stated, lookup=True)
    assert (result.looked_up, result.values, result.escape) == ([], None, firelet.attack(**stated).escape)


@pytest.mark.parametrize(
    ("cells", "place", "words"),
    [
        (lambda *_: 102, HERE, "Nothing burns within 3 km"),
        (lambda east, _: np.where(east > -700, 77, 2), HERE, "codes 77, which are not known"),
        (lambda *_: 2, away(20_000, 0), "No raster of fuel covers this place"),
        (lambda *_: -9999, HERE, "No raster of fuel covers this place"),
    ],
)
def test_a_fuel_is_never_guessed(cells, place, words, tmp_path, configure):
    write_raster(tmp_path / "fuel.tif", cells)
    configure(landscape=FUEL)
    with pytest.raises(InvalidRequestError, match=words):
        attack(**place)


def test_a_rare_unknown_code_is_named(tmp_path, configure):
    write_raster(tmp_path / "fuel.tif", lambda east, _: np.where(east < -500, 77, 2))
    configure(landscape=FUEL)
    assert texts(attack(), "unknown-fuel-code").endswith(": 77.")


def test_the_first_raster_with_a_value_counts_and_outside_them_all_is_null(tmp_path, configure, site):
    write_raster(tmp_path / "local.tif", lambda east, _: np.where(east > 500, 0, 3), nodata=0)
    write_raster(tmp_path / "fuel.tif", lambda *_: 2, metres=1_000)
    configure(landscape=FUEL.replace("fuel.tif", "local.tif") + FUEL)
    found = [site(**away(metres, 90)) for metres in (0, 1_000, 10_000, 100_000)]
    assert [one["fuel_type"] for one in found] == ["C3", "C2", "C2", None]
    assert [found[-1][name] for name in ("fuels", "slope", "aspect", "elevation")] == [None] * 4


def test_a_raster_that_is_replaced_is_read_anew_and_one_that_is_lost_is_a_danger(tmp_path, configure, site):
    write_raster(tmp_path / "fuel.tif", lambda *_: 2)
    configure(landscape=FUEL)
    assert site()["fuel_type"] == "C2"
    write_raster(tmp_path / "new.tif", lambda *_: 3, "EPSG:3978").replace(tmp_path / "fuel.tif")
    assert site()["fuel_type"] == "C3"
    (tmp_path / "fuel.tif").write_bytes(b"damaged")
    assert site()["code"] == "bad-landscape"
    assert attack().summary.startswith("The fuel could not be looked up. fuel.tif cannot be read")
    assert str(tmp_path) not in attack().model_dump_json()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[fuel]]\npath = "fuel.tif"', "codes"),
        (FUEL.replace("prometheus", "fbp"), "Give one of prometheus, national-2014"),
        (FUEL.replace("fuel.tif", "none.tif"), "none.tif cannot be read"),
        (FUEL + "band = 3", "has no band 3"),
        (FUEL.replace("fuel.tif", "bare.asc"), "does not say where it is"),
        ('[[slope]]\npath = "fuel.tif"', "unit"),
        ('[[values]]\npath = "towns.csv"\nloss = "people"', "people"),
        ("[[fuel]\n", "line 1"),
    ],
)
def test_a_faulty_landscape_names_its_fault(text, words, tmp_path, configure):
    write_raster(tmp_path / "fuel.tif", lambda *_: 2)
    (tmp_path / "bare.asc").write_text("ncols 2\nnrows 1\nxllcorner 5\nyllcorner 5\ncellsize 100\n2 2\n")
    (tmp_path / "towns.csv").write_text("name,latitude,longitude\nTown,55.7,-115.1\n")
    configure(landscape=text)
    with pytest.raises(UnavailableError, match=words):
        landscape()


def test_a_grid_without_a_projection_takes_the_operators(tmp_path, configure):
    write_raster(tmp_path / "fuel.asc", lambda *_: 2, driver="AAIGrid", dtype="int16")
    (tmp_path / "fuel.prj").unlink()
    configure(landscape=FUEL.replace(".tif", ".asc") + 'crs = "EPSG:32611"')
    assert landscape().ground.fuel_near(Place(**HERE)).label == "C2"


@pytest.mark.parametrize("fuel", ["C2", "GR2", "TU5"])
def test_slope_and_wind_add_as_vectors(fuel):
    def spread(slope, aspect=None):
        fire = SMOKE | {"size": 1, "fuel_type": fuel, "slope": slope, "aspect": aspect}
        return firelet.attack(fire=fire, weather=WEATHER | {"wind_speed": 15}).behavior.spread_rate

    assert spread(40, 270) == pytest.approx(spread(40))
    assert spread(40, 0) == pytest.approx(spread(40, 180))
    assert spread(40, 270) > spread(40, 0) > spread(0) > spread(40, 90)


def test_check_says_what_was_understood_and_draws_it(tmp_path):
    def check(file):
        return CliRunner().invoke(main, ["landscape", "check", str(file), "-o", str(tmp_path / "drawn.png")])

    checked = check(EXAMPLE / "landscape.toml")
    assert checked.exit_code == 0, checked.output
    assert all(word in checked.output for word in ("prometheus", "C2", "elevation.tif", "values.geojson"))
    assert (tmp_path / "drawn.png").read_bytes().startswith(b"\x89PNG")
    write_raster(tmp_path / "fuel.tif", lambda east, _: np.where(east > 0, 165, 2))
    (tmp_path / "wrong.toml").write_text(FUEL)
    checked = check(tmp_path / "wrong.toml")
    assert (checked.exit_code, "165" in checked.output.splitlines()[-1]) == (1, True)


def test_a_request_can_name_no_source(api):
    request = json.loads((EXAMPLE / "smoke.json").read_text())
    for more in ({"landscape": str(EXAMPLE / "landscape.toml")}, {"lookup": "http://127.0.0.1/"}):
        assert api.post("/v1/attack", json=request | more).status_code in (400, 422)
    assert "has set no FIRELET_LANDSCAPE" in api.post("/v1/attack", json=request).json()["detail"]
