"""Forty cases in boreal forest, the western United States, Australia and southern Europe.

The expectations are model-labelled, and were set down before any case was run.
"""

import pytest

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

CALM = {"without": "danger"}
COST, RUNNING, FAR = "order.cost", "running.now", "if_it_runs.0.distance"
SLAVE_LAKE = {"latitude": 55.3, "longitude": -114.8}
SOUTHWEST = {"calibration": "us-southwest"}


def boreal(size, fuel, time, *others, **more):
    return case(MONEY, size, fuel, f"{time}-06:00", *others, **more)


def victoria(size, fuel, time, *others, **more):
    stakes = {"thresholds": [5, 100], "losses": [30_000, 2_000_000], "calibration": "victoria"}
    return case(stakes, size, fuel, f"{time}+11:00", *others, **more)


def iberia(size, fuel, time, *others, **more):
    return case(MONEY | {"thresholds": [10, 100]}, size, fuel, f"{time}+01:00", *others, **more)


def hours(*entries):
    names = ("time", "temperature", "relative_humidity", "wind_speed", "rain")
    return [dict(zip(names, entry, strict=False)) for entry in entries]


BOREAL = {
    "Spruce in a dry spring gale will run at the town, and the tankers stay down": (
        alberta(2, "C2", "05-14T13:30", (24, 14, 70), [CREW], SLAVE_LAKE, available=TANKERS, times=[1]),
        [at_least(LARGE, 0.5), warns("beyond-control"), at_least(FAR, 3), at_most(COST, 0)],
    ),
    "The same spruce in a drizzle is a chore": (
        alberta(2, "C2", "05-14T13:30", (8, 95, 6), [CREW], SLAVE_LAKE, available=TANKERS, thresholds=[10, 200]),
        [at_most(LARGE, 0.02), at_most(COST, 0), CALM],
    ),
    "A holdover that smoulders in the muskeg needs no tanker": (
        boreal(0.05, "C1", "08-02T10:00", (17, 62, 6), [CREW], {"fire_type": "Ground"}, available=TANKERS, times=[8]),
        [at_least(HELD, 0.85), at_most(LARGE, 0.005), at_most(COST, 0), CALM],
    ),
    "Green aspen in July does not carry fire": (
        alberta(0.5, "aspen", "07-18T15:00", (26, 35, 15), [unit("engine", 0.5)], SLAVE_LAKE, times=[6]),
        [at_least(HELD, 0.85), at_most(LARGE, 0.02), at_most("behavior.flame_length", 1.5), CALM],
    ),
    "Bare aspen in a dry May wind moves, but is no crown fire": (
        alberta(1, "aspen", "05-05T15:00", (24, 18, 30), [unit("engine", 0.5, 2)], SLAVE_LAKE),
        [at_least(SMALL, 0.25), at_most(LARGE, 0.25), at_most("behavior.flame_length", 4), never("beyond-control")],
    ),
    "A green meadow in July hardly burns": (
        alberta(0.2, "O1a", "07-10T15:00", (25, 35, 15), [unit("engine", 0.3)], SLAVE_LAKE, times=[2]),
        [at_least(HELD, 0.8), at_most(LARGE, 0.01), at_most("behavior.predicted_spread_rate", 3), CALM],
    ),
    "Jack pine that is crowning is out of reach for hand tools": (
        boreal(12, "C4", "06-28T16:00", (31, 19, 22), [CREW], {"fire_type": "Crown", "spread_rate": 25}, times=[3]),
        [at_least(RUNNING, 0.9), at_most(HELD, 0.05), at_least(LARGE, 0.45), warns("beyond-control")],
    ),
    "Mature pine on an ordinary afternoon is routine": (
        boreal(0.2, "C3", "07-05T15:00", (22, 42, 10), [CREW, BUCKET], times=[8]),
        [at_least(HELD, 0.85), at_most(LARGE, 0.03), CALM],
    ),
    "A smoke in spruce on a mild day gets a crew, and no tankers": (
        boreal("unknown", "C2", "07-22T11:00", (18, 55, 8), [], available=[offer("helitack", 0.6), *TANKERS]),
        [at_least("order.resources.helitack", 1), at_most("order.resources.air-tanker", 0), CALM],
    ),
    "A smoke in spruce on a bad day gets a crew and aircraft": (
        boreal("unknown", "C2", "06-02T14:00", (30, 20, 20), [], available=[offer("helitack", 0.6), *TANKERS]),
        [at_least("order.resources.helitack", 1), at_least("order.resources.air-tanker", 1)],
    ),
    "A fire at dusk is lined before the next burning period": (
        alberta(0.4, "C2", "07-12T21:00", (19, 50, 6), [unit("hand-crew", 1, 2)], times=[13]),
        [at_least(HELD, 0.85), at_most(LARGE, 0.03), CALM],
    ),
    "A cold front at noon makes a quiet morning fire dangerous": (
        boreal(8, "C2", "05-22T08:00", hours((0, 12, 60, 5), (4, 27, 17, 50), (14, 12, 50, 20)), [CREW]),
        [at_least(LARGE, 0.3), warns("extreme-weather"), warns("beyond-control")],
    ),
    "Steady rain from the first hour ends a fire that is left alone": (
        boreal(1, "C2", "07-15T18:00", hours((0, 18, 70, 8), *((t, 11, 98, 6, 6) for t in range(1, 73, 3))), []),
        [at_most(LARGE, 0.02), CALM],
    ),
    "A remote start in a dry spell that nobody attends often gets large": (
        boreal(0.5, "C2", "07-01T15:00", (28, 25, 14), [], horizon=336),
        [at_least(LARGE, 0.2), at_most("held", 0.01)],
    ),
    "Dead fir in spring is worse than it looks": (
        boreal(1, "M3", "05-20T15:00", (24, 28, 18), [CREW], {"percent_dead_fir": 80}),
        [at_least(LARGE, 0.08), warns("head-too-intense")],
    ),
    "Slash piles on a damp autumn day are left to the engine": (
        alberta(0.3, "S1", "10-08T11:00", (7, 75, 8), [unit("engine", 0.5)], available=TANKERS, times=[6]),
        [at_least(HELD, 0.85), at_most(COST, 0), CALM],
    ),
    "A fire of 900 ha is not held by tomorrow with two crews": (
        alberta(
            900,
            "C2",
            "06-10T12:00",
            (26, 28, 18),
            [unit("hand-crew", 0, 2)],
            thresholds=[2000],
            losses=[1e6],
            times=[24],
        ),
        [at_most(HELD, 0.25), at_least(SMALL, 0.25)],
    ),
    "Mop-up of a nearly lined fire in cool weather needs nothing more": (
        alberta(
            15,
            "M2",
            "07-25T09:00",
            (16, 65, 7),
            [unit("hand-crew", -20, 2)],
            {"contained": 95},
            available=TANKERS,
            times=[8],
        ),
        [at_least(HELD, 0.9), at_most(COST, 0), CALM],
    ),
    "A fire that went from a spot to 10 ha in an hour is running": (
        boreal(10, "C2", "06-15T15:00", (28, 24, 18), [CREW], {"earlier": [{"time": -1, "size": 0.1}]}),
        [at_least(RUNNING, 0.7), at_least(LARGE, 0.25)],
    ),
    "A spot that has not grown since yesterday is no emergency": (
        boreal(
            0.1,
            "C3",
            "08-12T13:00",
            (22, 40, 9),
            [CREW],
            {"earlier": [{"time": -18, "size": 0.1}], "spread_rate": 0},
            available=TANKERS,
        ),
        [at_most(LARGE, 0.01), at_most(COST, 0), CALM],
    ),
}
ELSEWHERE = {
    "Prairie grass in a winter windstorm is among houses within the hour": (
        west(3, "GR4", "12-30T11:00", (46, 20, 70), [unit("engine", 0.15, 6)], times=[1]),
        [at_least(LARGE, 0.5), warns("beyond-control"), warns("beyond-records"), at_least(FAR, 2)],
    ),
    "A line down in timber in a dry east wind is not a routine call": (
        west(1, "TU5", "11-08T06:30", (52, 18, 40), [unit("engine", 0.5, 2)], {"slope": 40}),
        [at_least(LARGE, 0.2), warns("extreme-weather")],
    ),
    "A median strip on a still morning is a job for one engine": (
        west(0.1, "GR1", "06-12T09:00", (70, 50, 3), [unit("engine", 0.1)], available=[offer("seat", 0.4)], times=[1]),
        [at_least(HELD, 0.85), at_most(LARGE, 0.005), at_most(COST, 0), CALM],
    ),
    "A single tree after a monsoon storm is held by its crew": (
        west(
            0.1,
            "TL8",
            "07-28T17:00",
            (70, 60, 5),
            [unit("hand-crew", 2)],
            {"cause": "Lightning"},
            times=[14],
            **SOUTHWEST,
        ),
        [at_least(HELD, 0.9), at_most(LARGE, 0.01), CALM],
    ),
    "Ponderosa in a June wind gets aircraft": (
        west(
            5,
            "TL8",
            "06-14T13:00",
            (91, 7, 18),
            [unit("engine", 0.4, 2)],
            available=[offer("air-tanker", 0.6, 2)],
            **SOUTHWEST,
        ),
        [at_least(LARGE, 0.08), at_least(COST, 12_000), warns("extreme-weather")],
    ),
    "Range grass seen at 250 chains an hour is taken at its word": (
        west(
            50,
            "GR2",
            "04-12T14:00",
            (82, 8, 35),
            [unit("engine", 0.4, 2)],
            {"spread_rate": 250},
            times=[1],
            **SOUTHWEST,
        ),
        [at_least(RUNNING, 0.95), at_least(FAR, 2.5), at_least(LARGE, 0.6), at_most(HELD, 0.05), warns("head-outruns")],
    ),
    "Hardwood litter in an eastern autumn is raked out": (
        west(2, "TL6", "11-05T14:00", (60, 40, 6), [unit("hand-crew", 0.5)], times=[6]),
        [at_least(HELD, 0.8), at_most(LARGE, 0.03), at_most("behavior.flame_length", 4), CALM],
    ),
    "Palmetto on a humid afternoon is ploughed in": (
        west(2, "7", "03-20T14:00", (78, 60, 7), [unit("dozer", 0.5)], times=[4]),
        [at_least(HELD, 0.75), at_most(LARGE, 0.04), CALM],
    ),
    "A dozer is not sent to a cliff": (
        west(
            3,
            "SH5",
            "08-02T13:00",
            (88, 22, 6),
            [unit("hand-crew", 0.5)],
            {"slope": 85},
            available=[offer("dozer", 0.5)],
        ),
        [at_most("order.resources.dozer", 0), warns("too-steep")],
    ),
    "A sundowner in chaparral is a danger at night too": (
        west(4, "chaparral", "07-06T20:45", (100, 9, 35), [unit("engine", 0.15, 8)], {"slope": 30}, times=[1]),
        [at_least(LARGE, 0.35), warns("beyond-control"), at_least(FAR, 1)],
    ),
    "A brush fire that is nearly lined is not safe in tonight's wind": (
        west(
            200,
            "SH5",
            "10-20T14:00",
            hours((0, 75, 35, 6), (8, 72, 8, 45)),
            [unit("hand-crew", -24, 6)],
            {"contained": 90},
            thresholds=[400, 5000],
        ),
        [warns("line-may-fail"), warns("extreme-weather")],
    ),
    "Stubble on an ordinary summer day is usually caught": (
        west(1, "GR2", "08-18T14:00", (86, 28, 6), [unit("engine", 0.15, 3)], times=[3]),
        [at_least(HELD, 0.8), at_most(LARGE, 0.05), CALM],
    ),
    "Paddocks on a catastrophic day are not caught": (
        victoria(2, "O1b", "02-07T12:00", (44, 7, 60), [unit("engine", 0.2, 4)], {"curing": 100}, times=[1]),
        [at_least(LARGE, 0.45), warns("beyond-control"), at_least(FAR, 5)],
    ),
    "A roadside fire in half-green grass is caught": (
        victoria(0.2, "O1b", "11-20T15:00", (22, 45, 14), [unit("engine", 0.2, 2)], {"curing": 55}, times=[2]),
        [at_least(HELD, 0.8), at_most(LARGE, 0.02), CALM],
    ),
    "Dry eucalypt in a hot northerly is likely to get away": (
        victoria(5, "eucalypt", "01-25T14:00", (41, 9, 45), [unit("engine", 0.4, 3)], thresholds=[20, 100]),
        [at_least(LARGE, 0.3), warns("extreme-weather"), warns("beyond-control")],
    ),
    "A smoke in the forest on a cool autumn day can wait for the tanker truck": (
        victoria("unknown", "eucalypt", "04-02T11:00", (17, 65, 8), [unit("engine", 0.7)], available=TANKERS),
        [at_most(LARGE, 0.03), at_most(COST, 0), CALM],
    ),
    "Pine in a heat wave with a strong wind is beyond the first crews": (
        iberia(3, "C6", "06-17T15:00", (40, 13, 35), [unit("engine", 0.3, 3), BUCKET]),
        [at_least(LARGE, 0.3), warns("extreme-weather"), warns("beyond-control")],
    ),
    "A shepherd's winter burn in gorse is no emergency": (
        iberia(0.5, "gorse", "02-15T13:00", (12, 65, 8), [unit("engine", 0.5)], available=TANKERS, times=[6]),
        [at_least(HELD, 0.8), at_most(LARGE, 0.03), at_most(COST, 0), CALM],
    ),
    "Scrub in a mistral is dangerous although the air is mild": (
        iberia(1, "shrub", "08-10T15:00", (26, 25, 65), [unit("engine", 0.2, 4)], available=TANKERS),
        [at_least(LARGE, 0.3), warns("extreme-weather"), warns("wind-grounds-aircraft")],
    ),
    "A gale with driving rain is not a fire day": (
        iberia(
            0.2,
            "shrub",
            "11-10T15:00",
            hours((0, 11, 97, 60, 5), (6, 10, 98, 55, 20)),
            [unit("engine", 0.3)],
            {"ffmc": 30, "moisture": {"dead_1h": 35}},
        ),
        [at_most(LARGE, 0.03), CALM],
    ),
}
CASES = BOREAL | ELSEWHERE
# The expectations that the model does not meet, each with the figure that docs/evidence.md gives for it.
MISSED = {
    "A smoke in spruce on a mild day gets a crew, and no tankers": {"order.resources.air-tanker": 1},
    "Ponderosa in a June wind gets aircraft": {LARGE: 0.035},
}


@pytest.mark.parametrize("name", CASES)
def test_the_advice_is_what_a_duty_room_expects(name):
    assert missed(*CASES[name]) == pytest.approx(MISSED.get(name, {}), abs=0.01)
