"""The chance of reaching a value, and what values do to an order."""

import json
import math
from itertools import pairwise

import numpy as np
import pytest
import shapely
from scipy import stats

import firelet
from firelet.common.places import Place
from firelet.errors import InvalidRequestError
from firelet.intake.landscape import landscape
from firelet.landscape.reach import ANGLES, Exposure, Reach, course_in, radius_of
from firelet.landscape.values import Value
from tests.landscape.places import EXAMPLE, HERE, SPRUCE, WEATHER, away

CREWS = [{"id": "H", "kind": "helitack", "arrival": 0.5}]
TANKER = [{"id": "T", "kind": "air-tanker", "arrival": 1, "cost": 12_000}]
SIZES = stats.lognorm(1.2, scale=500)  # hectares


def value(name, metres, bearing, loss=1e7):
    return {"id": name, "loss": loss, **away(metres, bearing)}


def attack(values, **more):
    return firelet.attack(**{"fire": SPRUCE, "weather": WEATHER, "resources": CREWS, "values": values} | more)


def chances(values):
    return {one.id: one.probability for one in values}


def course(toward, wind=15.0):
    return course_in(np.array([toward], float), np.array([wind]), np.ones(1))


def drawn_fires(count):
    """Return a test of whether each of many ellipses has a point, with sizes, shapes and headings drawn at random."""
    rng = np.random.default_rng(0)
    shapes = 1 + rng.lognormal(math.log(0.8), 0.9, count)
    lengths = np.sqrt(SIZES.rvs(count, rng) * 1e4 * shapes / math.pi)
    breadths = lengths / shapes
    headings = math.radians(60) + stats.wrapcauchy(math.sqrt(2) - 1).rvs(count, rng)  # a median error of 45°

    def has(metres, bearing):
        along, across = (metres * part(math.radians(bearing) - headings) for part in (np.cos, np.sin))
        return ((along - np.sqrt(lengths**2 - breadths**2)) / lengths) ** 2 + (across / breadths) ** 2 <= 1

    return has


def test_points_and_a_line_have_the_chances_of_ellipses_drawn_at_random():
    has = drawn_fires(60_000)
    points = [(metres, bearing) for metres in (200, 900, 2_000, 6_000) for bearing in (61, 100, 150, 240)]
    road = [(2_000 / math.cos(math.radians(3 * (sector - 30))), 3 * sector) for sector in range(10, 51)]
    line = Value("Road", 3.0, 2_000, 90, outline=[(bearing // 3, metres) for metres, bearing in road])
    exposure = Exposure([*(Value("Point", 1.0, *point) for point in points), line], 0.0, course(60))
    expected = [*(has(*point).mean() for point in points), np.any([has(*point) for point in road], axis=0).mean()]
    of_sizes = SIZES.sf(exposure.hectares)
    assert exposure.chances(of_sizes) == pytest.approx(expected, abs=0.012)
    assert exposure.weights @ of_sizes == pytest.approx(exposure.chances(of_sizes) @ exposure.losses)


@pytest.mark.parametrize(("radius", "wind"), [(0, 15), (1_500, 15), (1_500, 60)])
def test_the_chances_over_the_map_add_up_to_the_expected_area(radius, wind):
    reach = Reach(radius, course(60, wind), 10, 300_000, rung=0.16)
    burned = math.pi * radius**2 / 1e4
    table, gaps = reach.chances(SIZES.sf(reach.hectares - burned)), np.exp(reach.log_gaps)
    area = np.trapezoid(table * (radius + gaps), gaps).sum() * ANGLES[1] / 1e4
    assert area == pytest.approx(SIZES.mean(), rel=0.04)


def test_a_fire_of_a_known_size_burns_as_far_as_us_perimeters_do():
    metres = radius_of(1_000) * np.array([0.5, 1, 1.5, 2, 3])
    exposure = Exposure([Value("Point", 0, one, 0) for one in metres], 0.0, course(math.nan), rung=0.16)
    found = exposure.chances(stats.lognorm(0.2, scale=1_000).sf(exposure.hectares))
    assert found == pytest.approx([0.44, 0.27, 0.14, 0.07, 0.011], abs=0.04)


def test_downwind_and_near_are_likelier_and_a_value_within_the_fire_is_reached():
    places = {"Within": (30, 0), "Near": (1_000, 90), "Far": (4_000, 90), "Flank": (4_000, 0), "Upwind": (4_000, 270)}
    result = attack([value(name, *place) for name, place in reversed(places.items())])
    assert [one.id for one in result.values] == list(places)
    assert (result.values[0].probability, result.values[0].earliest) == (1, 0)
    assert (result.values[2].distance, result.values[2].bearing) == pytest.approx((4, 90), abs=0.01)
    assert result.loss == pytest.approx(attack(None).loss + 1e7 * sum(chances(result.values).values()))
    assert "no basis for not evacuating" in result.summary


def test_with_no_direction_every_bearing_is_as_likely_and_a_note_says_so():
    result = attack([value("East", 2_000, 90), value("West", 2_000, 270)], weather=WEATHER | {"wind_direction": None})
    assert result.values[0].probability == pytest.approx(result.values[1].probability, rel=1e-3)
    assert "every heading is as likely" in " ".join(result.notes)


def test_the_earliest_hour_is_that_of_a_run_from_the_edge():
    fire = HERE | {"size": 100 * math.pi, "spread_rate": 10}
    result = firelet.attack(fire=fire, values=[value("Town", 4_000, 0), value("Beyond", 50_000, 0)])
    assert [one.earliest for one in result.values] == [pytest.approx(5, abs=0.01), None]
    in_miles = firelet.attack(fire=fire, values=[value("Town", 16_093.44, 0)], measures="us")
    assert in_miles.values[0].distance == pytest.approx(10, abs=0.01)


def test_the_chance_of_a_town_downwind_never_falls_with_the_wind():
    town = [value("Town", 5_000, 90)]
    found = [attack(town, weather=WEATHER | {"wind_speed": wind}).values[0].probability for wind in range(0, 101, 20)]
    assert found == sorted(found)


def test_a_town_downwind_makes_a_tanker_worth_its_cost():
    assert attack([], available=TANKER).order.resources == {}
    result = attack([value("Town", 1_500, 90)], available=TANKER)
    assert result.order.resources == {"T": 1}
    assert result.order.saves == pytest.approx(
        1e7 * (result.values[0].probability - result.order.values[0].probability)
    )
    assert "Town is 1.4 km to the east" in result.summary


def test_a_trigger_point_protects_a_town():
    request = {"available": [TANKER[0] | {"cost": 30_000, "arrival": 0.5}], "review": 0.5}
    request["weather"] = WEATHER | {"wind_speed": 12, "relative_humidity": 35}
    assert attack([], **request).triggers == []
    result = attack([value("Town", 8_000, 90)], **request)
    assert (result.order.resources, [one.send for one in result.triggers]) == ({}, [{"T": 1}])


@pytest.mark.parametrize("threatened", ["A", "B"])
def test_the_one_crew_goes_to_the_fire_that_is_upwind_of_a_town(threatened):
    fires = [
        {
            "id": name,
            "fire": SPRUCE,
            "weather": WEATHER,
            "values": [value("Town", 2_000, 90 + 180 * (name != threatened))],
        }
        for name in "AB"
    ]
    result = firelet.deployment(fires=fires, available=[CREWS[0] | {"arrival": {"A": 0.5, "B": 0.5}}], horizon=24)
    assert [one.fire for one in result.assignments if one.resources] == [threatened]


def test_values_need_the_fires_place_and_ids_of_their_own():
    with pytest.raises(InvalidRequestError, match="how far the fire is from its values"):
        attack([value("Town", 1_000, 0)], fire={"size": 1, "fuel_type": "C2"})
    with pytest.raises(InvalidRequestError, match="Town"):
        attack([value("Town", 1_000, 0)] * 2)


def test_a_large_layer_has_the_loss_of_its_values_one_by_one(tmp_path, configure):
    rng = np.random.default_rng(0)
    homes = [value(f"Home {i}", *place, 5e5) for i, place in enumerate(rng.uniform([800, 0], [9_000, 360], (900, 2)))]
    rows = [f"{one['id']};{one['latitude']:.6f};{one['longitude']:.6f};5".replace(".", ",") for one in homes]
    (tmp_path / "homes.csv").write_text("\n".join(["Name;Lat;Long;People", *rows, "Afar;40;-100;9", "Blank;;;1"]))
    configure(landscape='[[values]]\npath = "homes.csv"\nloss = "people"\nloss_each = 100000')
    result = attack(None, lookup=True)
    assert (len(result.values), result.loss) == (50, pytest.approx(attack(homes).loss, rel=0.02))
    assert "850 lesser values within 60 km" in " ".join(result.notes)
    assert "1 records have no place" in " ".join(result.notes)


def test_a_polygon_counts_from_its_nearest_point_and_a_fire_in_it_has_reached_it(configure):
    configure(landscape=EXAMPLE / "landscape.toml")
    town, *_ = attack(None, lookup=True).values
    assert (town.id, town.latitude, town.longitude, town.loss) == ("Spruce Hollow", 55.7277, -115.1051, 900 * 50_000)
    corner = {name: getattr(town, name) for name in ("id", "latitude", "longitude")}
    assert town.probability > attack([corner], lookup=True).values[0].probability
    assert landscape().values.near(Place(55.732, -115.095), 0.0)[0].metres == 0


def test_the_map_has_nested_contours_that_agree_with_the_values(api):
    values = [value("Near", 700, 90), value("Far", 5_000, 80), value("<b>Upwind", 2_000, 270)]
    request = {"fire": SPRUCE, "weather": WEATHER, "resources": [], "values": values}
    reply = api.post("/v1/attack?f=geojson", json=request)
    assert reply.headers["content-type"].startswith("application/geo+json")
    features = [(one["properties"], shapely.from_geojson(json.dumps(one))) for one in reply.json()["features"]]
    contours = [(fields["probability"], shape) for fields, shape in features if fields["kind"] == "contour"]
    assert len(contours) >= 6
    assert all(wider.contains(narrower) for (_, wider), (_, narrower) in pairwise(contours))
    points = [(fields["probability"], shape) for fields, shape in features if fields["kind"] == "value"]
    assert len(points) == 3
    for own, point in points:
        assert all(ring.contains(point) == (own > level) for level, ring in contours if abs(own / level - 1) > 0.05)
    assert "Near" in api.post("/v1/attack?f=svg", json=request).text
    assert "value" in api.post("/v1/attack?f=csv", json=request).text
    assert "needed for a map" in api.post("/v1/attack?f=geojson", json={"fire": {"size": 1, "spread_rate": 1}}).text
