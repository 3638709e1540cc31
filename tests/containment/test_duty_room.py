"""Cases from a duty room, in forest, grass and brush. The expectations are model-labelled, and no officer set them."""

import json

import pytest

import firelet
from tests.containment.cases import REFERENCE, unmet
from tests.containment.duty_room import (
    BUCKET,
    CREW,
    HELD,
    LARGE,
    MONEY,
    SMALL,
    TANKERS,
    alberta,
    at_least,
    at_most,
    case,
    missed,
    never,
    offer,
    unit,
    warns,
    west,
)

NORTH = {"latitude": 59.0, "longitude": -115.0}
CASES = {
    "An abandoned campfire in aspen is held at once, with no aircraft and no warning": (
        alberta(
            0.01,
            "D1",
            "07-20T11:00",
            (20, 55, 5),
            [unit("engine", 0.3)],
            {"spread_rate": 0},
            available=TANKERS,
            times=[2],
        ),
        [at_least(HELD, 0.9), at_most(SMALL, 0.03), at_most("order.cost", 0), at_most("warnings", 0)],
    ),
    "A lightning strike after rain needs only its crew": (
        alberta(0.1, "C3", "07-02T18:00", (15, 85, 5), [CREW], available=TANKERS, times=[16]),
        [at_least(HELD, 0.9), at_most(LARGE, 0.01), at_most("order.cost", 0), at_most("warnings", 0)],
    ),
    "Spruce that is torching on a hot afternoon gets the tankers": (
        alberta(1, "C2", "06-25T15:00", (29, 25, 15), [CREW, BUCKET], {"spread_rate": 5}, available=TANKERS),
        [at_least("order.resources.air-tanker", 1), at_least(LARGE, 0.08), warns("head-too-intense")],
    ),
    "A running crown fire of 80 ha is lost for today": (
        alberta(
            80, "C2", "05-15T16:00", (30, 15, 35), [CREW, BUCKET], {"spread_rate": 30, "fire_type": "Crown"}, times=[5]
        ),
        [at_least(LARGE, 0.7), at_most(HELD, 0.1), warns("head-too-intense"), warns("extreme-weather")],
    ),
    "A pine fire on a cool morning is held by evening": (
        alberta(0.5, "C3", "08-10T08:00", (12, 70, 5), [CREW, BUCKET], times=[12]),
        [at_least(HELD, 0.9), at_most(LARGE, 0.02)],
    ),
    "Helitack can still fly at 21:30 in the far north in June": (
        alberta(0.3, "C2", "06-21T21:00", (20, 45, 8), [CREW], NORTH),
        [never("dark")],
    ),
    "Helitack cannot fly at 19:30 in October": (
        alberta(0.3, "C2", "10-15T19:00", (10, 45, 8), [CREW], NORTH, times=[10]),
        [warns("dark"), at_most(HELD, 0.01)],
    ),
    "At night the engine goes, and the helicopter is not counted on before morning": (
        alberta(
            0.3, "M2", "08-20T23:00", (14, 60, 5), [], NORTH, available=[offer("engine", 1), offer("helitack", 0.5)]
        ),
        [at_least("order.resources.engine", 1)],
    ),
    "A remote fire that is only monitored may be left alone": (
        alberta(
            0.1,
            "C1",
            "09-20T14:00",
            (10, 70, 5),
            [],
            {"monitor": True},
            available=[offer("helitack", 2)],
            losses=[0, 20_000],
        ),
        [at_most("order.cost", 0)],
    ),
    "The same fire gets a crew if it is not monitored": (
        alberta(0.1, "C1", "09-20T14:00", (10, 70, 5), [], available=[offer("helitack", 2)], losses=[0, 20_000]),
        [at_least("order.resources.helitack", 1)],
    ),
    "Slash in a wind is too hot for hand tools, and gets the dozer": (
        alberta(
            2,
            "S2",
            "05-20T14:00",
            (25, 25, 20),
            [unit("hand-crew", 0.5)],
            available=[offer("dozer", 1.5)],
            thresholds=[10, 200],
        ),
        [warns("head-too-intense"), at_least("order.resources.dozer", 1)],
    ),
    "A large fire that is nearly lined is finished in mild weather": (
        alberta(
            40,
            "C3",
            "07-20T08:00",
            (18, 55, 8),
            [unit("hand-crew", -12, 3)],
            {"contained": 85, "spread_rate": 0.3},
            times=[24],
        ),
        [at_least(HELD, 0.85), at_most(LARGE, 0.05)],
    ),
    "Timber litter that creeps is an easy job for one crew": (
        west(0.5, "TL3", "08-05T13:00", (78, 30, 5), [unit("hand-crew", 1)], available=[offer("seat", 0.7)], times=[8]),
        [at_least(HELD, 0.85), at_most(LARGE, 0.02), never("head-too-intense")],
    ),
    "Eucalypt on a day of extreme danger is not called easy": (
        case(MONEY, 3, "eucalypt", "01-15T14:00+11:00", (39, 10, 45), [unit("engine", 0.3, 2)]),
        [at_least(LARGE, 0.15), warns("extreme-weather"), warns("outside-region")],
    ),
    "A ditch fire in spring is held within two hours": (
        alberta(0.2, "O1a", "04-25T14:00", (14, 35, 12), [unit("engine", 0.25)], available=TANKERS, times=[2]),
        [at_least(HELD, 0.75), at_most(LARGE, 0.01), at_most("order.cost", 0)],
    ),
    "Windy grass on farmland seldom becomes a large fire": (
        alberta(1, "O1b", "04-28T15:00", (18, 25, 30), [unit("engine", 0.25, 2)]),
        [at_most(LARGE, 0.06), warns("head-too-intense")],
    ),
    "Green grass hardly burns": (
        west(
            0.5,
            "GR2",
            "04-10T14:00",
            (65, 50, 8),
            [unit("engine", 0.2)],
            {"moisture": {"live_herbaceous": 150}},
            times=[2],
        ),
        [at_least(HELD, 0.8), at_most(SMALL, 0.05), at_most("behavior.flame_length", 2)],
    ),
    "Three engines usually stop an acre of grass at 20 chains an hour": (
        west(1, "GR2", "07-10T14:00", (90, 20, 8), [unit("engine", 0.15, 3)], {"spread_rate": 20}, times=[3]),
        [at_least(HELD, 0.7), at_most(SMALL, 0.4), at_most(LARGE, 0.1)],
    ),
    "One engine cannot catch tall grass in a strong wind": (
        west(20, "GR4", "08-15T14:00", (98, 10, 25), [unit("engine", 0.3)], {"spread_rate": 200}, times=[2]),
        [at_least(LARGE, 0.8), at_most(HELD, 0.05), warns("head-outruns"), warns("head-too-intense")],
    ),
    "A dozer is worth sending to a grass fire that two engines may lose": (
        west(
            10,
            "GR2",
            "07-10T13:00",
            (95, 15, 12),
            [unit("engine", 0.2, 2)],
            {"spread_rate": 40},
            available=[offer("dozer", 0.7)],
        ),
        [at_least("order.resources.dozer", 1)],
    ),
    "A grass fire at midnight lies down and is held by dawn": (
        west(3, "GR2", "07-10T23:30", (65, 55, 4), [unit("engine", 0.2, 2)], {"spread_rate": 5}, times=[6]),
        [at_least(HELD, 0.9), at_most(LARGE, 0.02)],
    ),
    "An air tanker is not sent alone while an engine stays at home": (
        west(2, "GR2", "07-10T14:00", (90, 20, 10), [], available=[offer("seat", 0.3), offer("engine", 1.5)]),
        [at_least("order.resources.engine", 1), never("no-ground")],
    ),
    "Chaparral on a steep slope is far too hot for crews at the head": (
        west(5, "chaparral", "09-10T13:00", (95, 12, 12), [unit("hand-crew", 0.5, 2)], {"slope": 60}),
        [warns("head-too-intense"), at_least("behavior.flame_length", 15), at_least(LARGE, 0.1)],
    ),
    "Chaparral in an offshore gale is not held, and nothing flies": (
        west(
            30,
            "SH5",
            "10-25T10:00",
            (85, 5, 45),
            [unit("engine", 0.2, 10)],
            {"spread_rate": 150},
            available=[offer("helicopter", 0.4, 2)],
            times=[6],
        ),
        [at_least(LARGE, 0.8), at_most(HELD, 0.15), at_most("order.cost", 0), warns("wind-grounds-aircraft")],
    ),
    "Brush under coastal fog is an easy catch": (
        west(
            0.5,
            "SH2",
            "06-05T08:00",
            (58, 90, 3),
            [unit("engine", 0.2, 2)],
            available=[offer("air-tanker", 0.5)],
            times=[3],
        ),
        [at_least(HELD, 0.85), at_most(LARGE, 0.01), at_most("order.cost", 0)],
    ),
    "Sage on a hot, breezy day gets more than one engine": (
        west(
            15,
            "sage",
            "08-10T15:00",
            (95, 10, 15),
            [unit("engine", 0.3)],
            available=[offer("dozer", 1), offer("seat", 0.5, 2)],
        ),
        [at_least("order.cost", 3_000), at_least(LARGE, 0.05)],
    ),
    "A helicopter that may fly at night is not grounded by it": (
        west(2, "SH5", "09-01T22:00", (75, 25, 8), [unit("engine", 0.2, 3), unit("helicopter", 0.5, night=True)]),
        [never("dark"), at_most("resources.1.arrival", 0.5)],
    ),
    "Crews that leave a burning brush fire are pointed out": (
        west(
            20,
            "SH5",
            "08-01T12:00",
            (90, 15, 8),
            [unit("hand-crew", 0.5, duration=2)],
            {"spread_rate": 10},
            reinforcement="never",
        ),
        [warns("crews-leave"), at_most("held", 0.05)],
    ),
    "A front that turns the wind on a brush fire is pointed out": (
        west(
            40,
            "SH5",
            "08-01T12:00",
            [
                {"time": 0, "temperature": 88, "relative_humidity": 20, "wind_speed": 8, "wind_direction": 180},
                {"time": 4, "temperature": 80, "relative_humidity": 18, "wind_speed": 28, "wind_direction": 290},
            ],
            [unit("hand-crew", 0, 2), unit("engine", 0, 3)],
            {"spread_rate": 8},
        ),
        [warns("wind-shift"), warns("line-may-fail")],
    ),
    "Scrub in Portugal gets an answer that says where its figures come from": (
        case(
            MONEY,
            1,
            "shrub",
            "08-05T15:00+01:00",
            (34, 22, 20),
            [unit("engine", 0.3, 3), BUCKET],
            {"latitude": 40, "longitude": -8},
            times=[6],
        ),
        [warns("outside-region"), at_least(HELD, 0.6), at_most(LARGE, 0.2)],
    ),
}

# The expectations that the model does not meet, each with the figure that docs/evidence.md gives for it.
MISSED = {
    "Windy grass on farmland seldom becomes a large fire": {LARGE: 0.07},
    "One engine cannot catch tall grass in a strong wind": {LARGE: 0.69},
}


@pytest.mark.parametrize("name", CASES)
def test_the_advice_is_what_a_duty_room_expects(name):
    assert missed(*CASES[name]) == pytest.approx(MISSED.get(name, {}), abs=0.01)


GIVEN = [one for name in ("advice", "wind") for one in json.loads((REFERENCE / f"{name}.json").read_text())]


@pytest.mark.parametrize("case_", GIVEN, ids=lambda case_: case_["name"])
def test_the_reference_advice(case_):
    assert not unmet(getattr(firelet, case_["operation"])(**case_["request"]), case_["expect"])
