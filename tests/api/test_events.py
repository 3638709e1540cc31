"""A board's events, on a real server. The sun sets at 22:15 and rises at 05:17."""

import json
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

import firelet
from firelet.client import Client
from firelet.errors import ConflictError
from tests.containment.cases import WARM
from tests.harness import ROOT, Server

BASE = {"latitude": 55.0, "longitude": -114.9}


def at(time, day=15):
    return f"2026-07-{day}T{time}:00-06:00"


def entry(name, north, time="14:00"):
    report = {"size": 0.5, "fuel_type": "C2", "time": at(time), "latitude": north, "longitude": -114.9}
    return {"id": name, "fire": report, "weather": WARM, "thresholds": [2, 200], "losses": [2e4, 2e6]}


DAY = {
    "calibration": "general",
    "fires": [entry("A", 56), entry("B", 55.5)],
    "available": [
        {"id": "H", "kind": "helitack", "base": BASE, "speed": 111.195},  # a degree of latitude in an hour
        {"id": "E", "kind": "engine", "count": 6, "arrival": {"A": 1.5, "B": 0.75}},
        {"id": "T", "kind": "air-tanker", "trip": 0.5, "cost": 9_000},
    ],
}


class Board:
    def __init__(self, http, content=DAY):
        self.http = http
        http.put("/v1/boards/b", json=content).raise_for_status()

    def post(self, kind, time=None, **fields):
        return self.http.post("/v1/boards/b/events", json={"type": kind, "time": time and at(time), **fields})

    def do(self, *event, **fields):
        reply = self.post(*event, **fields)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def now(self, query=""):
        return self.http.get(f"/v1/boards/b{query}").json()

    def content(self):
        return {name: part for name, part in self.now().items() if name in ("request", "notes", "closed", "metadata")}

    def find(self, name):
        request = self.now()["request"]
        return next(one for one in (*request["available"], *request["fires"]) if one["id"] == name)

    def arrival(self, unit, fire):
        """When a plan that gives the unit to the fire has it there."""
        request = self.now()["request"]
        request["available"] = [one | {"pin": fire} for one in request["available"] if one["id"] == unit]
        return next(one for one in firelet.deployment(**request).assignments if one.fire == fire).arrivals[unit]


@pytest.fixture
def http(server):
    yield server.http
    server.http.delete("/v1/boards/b")


@pytest.fixture
def board(http):
    return Board(http)


def test_a_unit_is_due_when_its_trip_ends_however_the_fire_is_reported_since(board):
    sent = board.do("send", "18:10", unit="H", fire="B")
    assert (sent, sent["note"]) == (board.now(), "Sent H to B. It is due at 18:40 on 15 July.")
    board.do("report", "18:15", fire="B", size=2, contained=10)
    assert board.arrival("H", "B") == pytest.approx(25 / 60, abs=1e-3)
    assert board.find("B")["fire"]["earlier"] == [{"time": at("14:00"), "size": 0.5}]


def test_stated_hours_of_arrival_count_from_when_the_unit_leaves(board):
    board.do("send", "14:30", unit="H", fire="B")
    assert board.arrival("E", "A") == pytest.approx(2)


def test_a_crew_that_cannot_fly_until_sunrise_is_not_counted_before(board):
    assert "due at sunrise, 05:1" in board.do("send", "22:10", unit="H", fire="B")["note"]
    board.do("report", "23:10", fire="B", size=1)
    assert board.arrival("H", "B") == pytest.approx(6.1, abs=0.1)
    assert "arrived" not in board.find("H")["journey"]


def test_an_arrival_is_when_the_unit_called_in_and_every_time_can_be_corrected(board):
    board.do("send", "16:35", unit="H", fire="A")
    board.do("weather", "19:00", weather={"wind_speed": 20})
    assert "unconfirmed" in {one.code for one in firelet.deployment(**board.now()["request"]).advisories}
    board.do("correct", "19:00", unit="H", left=at("17:00"))
    assert board.find("H")["journey"]["due"] == at("18:00")
    board.do("arrive", "19:30", unit="H")
    assert board.arrival("H", "A") == pytest.approx(5.5)
    board.do("correct", "19:40", unit="H", changes={"journey": {"arrived": at("19:15")}})
    assert (board.arrival("H", "A"), board.now()["request"]["time"]) == (pytest.approx(5.25), at("19:40"))


def test_a_unit_that_is_moved_on_its_way_turns_where_it_is(board):
    board.do("send", "14:00", unit="H", fire="A")
    board.do("send", "14:45", unit="H", fire="B")
    assert board.find("H")["journey"]["due"] == at("15:00")
    board.do("send", "14:51", unit="H", fire="A")
    assert board.find("H")["journey"]["due"] == at("15:12")


def test_a_move_does_not_start_a_units_hours_again(http):
    board = Board(http, DAY | {"available": [DAY["available"][0] | {"duration": 4}]})
    board.do("send", "14:00", unit="H", fire="A")
    board.do("send", "17:00", unit="H", fire="B")
    assert board.find("H")["journey"]["until"] == at("19:00")


def test_a_part_of_a_unit_goes_by_itself_and_rejoins_it(board):
    def engines():
        return [
            (one["id"], one["count"], one.get("at"))
            for one in board.now()["request"]["available"]
            if one["kind"] == "engine"
        ]

    board.do("send", "14:05", unit="E", fire="A", count=2)
    assert engines() == [("E", 4, None), ("E 2", 2, "A")]
    board.do("release", "16:00", unit="E 2")
    assert engines() == [("E", 6, None)]


def test_a_fire_is_held_mopped_up_closed_and_reopened(board):
    for unit in "HT":
        board.do("send", "14:00", unit=unit, fire="A")
    assert "Released T. H mops up." in board.do("hold", "16:00", fire="A")["note"]
    plan = firelet.deployment(**board.now()["request"])
    assert (plan.assignments[0].held, plan.assignments[0].resources, plan.moves) == (1, {"H": 1}, [])
    closed = board.do("close", "18:30", fire="A")
    assert ([one["id"] for one in closed["request"]["fires"]], board.find("H").get("at")) == (["B"], None)
    board.do("reopen", "19:00", fire="A", size=0.8)
    assert (board.find("A")["fire"].get("contained"), board.arrival("E", "A")) == (None, pytest.approx(1.5))


def test_times_in_hours_outlast_a_new_report(http):
    weather = [WARM | {"time": 0}, {"time": 5, "wind_speed": 40}]
    own = {"weather": weather, "reinforcement": 6, "resources": [{"id": "V", "production": 50, "arrival": 0.5}]}
    board = Board(http, DAY | {"fires": [entry("A", 56) | own], "available": []})
    board.do("report", "16:00", fire="A", size=1)
    result = firelet.attack(**{name: part for name, part in board.find("A").items() if name != "id"}, times=[2, 4])
    assert (result.reinforcement, result.resources[0].arrival) == (4, -1.5)
    assert (result.curves.wind_speed[0], result.curves.wind_speed[-1]) == (12, 40)


def test_a_correction_is_no_growth_and_brings_back_a_clock_that_it_had_put_ahead(board):
    board.do("add", "14:10", fire=entry("C", 55.2, "19:05"))
    board.do("correct", "14:12", fire="C", size=3, changes={"id": "Creek", "fire": {"time": at("14:05")}})
    assert (board.find("Creek")["fire"]["size"], board.now()["request"]["time"]) == (3, at("14:12"))
    assert "earlier" not in board.find("Creek")["fire"]


def test_a_fire_that_states_no_stakes_has_the_regions_even_on_an_emptied_board(http):
    board = Board(http, DAY | {"region": {"name": "North", "thresholds": [5], "losses": [7e5]}})
    board.do("batch", "15:00", events=[{"type": "close", "fire": name} for name in "AB"])
    board.do("add", "15:10", fire={"id": "N", "fire": {"size": "unknown"}})
    assert board.find("N") == {
        "id": "N",
        "fire": {"size": "unknown", "time": at("15:10")},
        "thresholds": [5],
        "losses": [7e5],
    }


def test_expected_starts_are_given_an_end(board):
    board.do("expect", "14:00", count=3, within=6, fire={"size": 0.1})
    assert board.now()["request"]["expected_starts"]["until"] == at("20:00")
    assert "expected_starts" not in board.do("expect", "15:00", expected_starts=None)["request"]


def test_an_event_with_no_time_happens_now_even_on_a_board_that_lay_for_a_day(http):
    then = datetime.now(UTC) - timedelta(hours=26)
    fire = entry("A", 56)
    board = Board(http, {"fires": [fire | {"fire": fire["fire"] | {"time": then.isoformat()}}]})
    board.do("add", fire={"id": "N", "fire": {"size": 1}})
    reported = datetime.fromisoformat(board.now()["request"]["fires"][1]["fire"]["time"])
    assert abs(reported - datetime.now(UTC)) < timedelta(minutes=1)


def test_a_board_with_no_times_takes_events(http):
    board = Board(http, firelet.deployment.example)
    board.do("send", unit="T1", fire="Creek")
    board.do("report", fire="Ridge", size=3)
    assert board.arrival("T1", "Creek") == pytest.approx(0.8, abs=0.01)


def test_the_same_id_again_changes_nothing(board):
    first = board.do("send", "14:05", id="one", seen=1, unit="E", fire="A", count=2)
    assert board.do("send", "14:05", id="one", seen=1, unit="E", fire="A", count=2) == first


def test_notes_add_up_and_other_changes_are_no_conflict(board):
    for event in (
        {"kind": "note", "text": "Cabins east."},
        {"kind": "note", "text": "Road closed."},
        {"kind": "send", "unit": "H", "fire": "A"},
        {"kind": "report", "fire": "A", "size": 2},
        {"kind": "weather", "weather": {"wind_speed": 30}},
        {"kind": "close", "fire": "B"},
        {"kind": "send", "unit": "E", "fire": "A"},
    ):
        board.do(**event, time="15:00", seen=1)
    assert [note["text"] for note in board.now()["notes"]] == ["Cabins east.", "Road closed."]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"kind": "weather", "weather": {"wind_speed": 30}}, {"kind": "weather", "weather": {"wind_speed": 5}}),
        ({"kind": "correct", "changes": {"time": at("16:00")}}, {"kind": "correct", "changes": {"time": at("17:00")}}),
        ({"kind": "report", "fire": "A", "size": 2}, {"kind": "correct", "fire": "A", "size": 3}),
        ({"kind": "send", "unit": "H", "fire": "A"}, {"kind": "send", "unit": "H", "fire": "B"}),
        ({"kind": "send", "unit": "H", "fire": "A"}, {"kind": "send", "unit": "H", "fire": "A"}),
        ({"kind": "send", "unit": "H", "fire": "A"}, {"kind": "close", "fire": "A"}),
        ({"kind": "close", "fire": "A"}, {"kind": "send", "unit": "H", "fire": "A"}),
    ],
)
def test_a_change_to_the_same_thing_is_a_conflict_that_names_the_first(board, first, second):
    note = board.do(**first, time="15:00", seen=1)["note"]
    before = board.do("note", text="Something else.")
    refused = board.post(**second, time="15:01", seen=1)
    assert (refused.status_code, refused.json()["code"], refused.json()["change"]["revision"]) == (409, "conflict", 2)
    assert note in refused.json()["detail"]
    assert board.now() == before


def test_a_whole_save_conflicts_only_with_what_it_changed(board):
    board.http.put("/v1/boards/b", json=DAY | {"fires": [entry("A", 56.1), entry("B", 55.5)]})
    assert [board.post("report", "15:00", fire=name, size=2, seen=1).status_code for name in "AB"] == [409, 200]


def test_an_undo_is_refused_once_a_later_event_relies_on_its_event(board):
    board.do("add", "14:10", id="new", fire=entry("C", 55.2))
    board.do("send", "14:15", id="sent", unit="H", fire="C")
    assert "Sent H to C" in board.post("undo", of="new").json()["detail"]
    board.do("note", "14:20", text="Kept.")
    for event in ("sent", "new"):
        board.do("undo", of=event, id=f"not {event}")
    assert (
        len(board.now()["request"]["fires"]),
        len(board.now()["notes"]),
        board.post("undo", of="new").status_code,
    ) == (2, 1, 409)
    board.do("undo", of="not new")
    assert board.find("C")


@pytest.mark.parametrize(
    ("event", "where"),
    [
        ({"kind": "dance"}, "/type"),
        ({"kind": "send", "unit": "X", "fire": "A"}, "/unit"),
        ({"kind": "send", "unit": "E", "fire": "A", "count": 7}, "/count"),
        ({"kind": "release", "unit": "H"}, "/unit"),
        ({"kind": "report", "fire": "A", "size": 2, "time": "13:00"}, "/time"),
        ({"kind": "report", "fire": "A", "size": 2, "fuel_type": "porridge"}, "/fuel_type"),
        ({"kind": "weather", "weather": {"temperature": 95}}, "/weather/temperature"),
        ({"kind": "add", "fire": entry("A", 56)}, "/fire"),
        ({"kind": "add", "unit": {"id": "N", "kind": "tank", "trip": 1}}, "/unit/kind"),
        ({"kind": "correct", "fire": "A", "changes": {"fire": {"size": -1}}}, "/changes/fire/size"),
        (
            {"kind": "batch", "events": [{"type": "close", "fire": "A"}, {"type": "hold", "fire": "A"}]},
            "/events/1/fire",
        ),
        ({"kind": "undo", "of": "nothing"}, "/of"),
    ],
)
def test_a_refusal_names_its_field_and_changes_nothing(board, event, where):
    refused = board.post(**{"time": "15:00"} | event)
    assert (refused.status_code, refused.json()["errors"][0]["pointer"], board.now()["revision"]) == (422, where, 1)


def test_of_screens_that_send_one_unit_at_once_one_succeeds(board):
    with ThreadPoolExecutor(6) as pool:
        replies = pool.map(lambda i: board.post("send", "15:00", seen=1, unit="H", fire="AB"[i % 2]), range(6))
    assert sorted(reply.status_code for reply in replies) == [200, 409, 409, 409, 409, 409]


def random_event(rng, board, number):
    request = board["request"]
    unit = rng.choice(request["available"])["id"]
    fire = rng.choice([*(one["id"] for one in request["fires"]), "A", "B"])
    return rng.choice(
        [
            *[{"type": "send", "unit": unit, "fire": fire, "count": rng.choice([None, 1])}] * 4,
            {"type": rng.choice(["arrive", "release"]), "unit": unit},
            {"type": rng.choice(["hold", "reopen", "close", "reopen"]), "fire": fire},
            {"type": "report", "fire": fire, "size": 1 + number},
            {"type": "correct", "fire": fire, "size": 1.5 + number},
            {"type": "correct", "unit": unit, "pin": rng.choice([None, fire])},
            {"type": "add", "fire": entry(f"N{number}", 55.3)},
            {"type": "weather", "weather": {"wind_speed": number % 30}},
            {"type": "expect", "expected_starts": {"count": number, "fire": {"size": 1}}},
            {"type": "note", "text": f"Note {number}"},
        ]
    )


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 10))])
def test_random_events_from_two_screens_with_lost_replies(board, seed):
    rng = random.Random(seed)
    screens, acknowledged, notes = [board.now(), board.now()], [], []
    for number in range(80):
        screen = rng.randrange(2)
        time = (datetime.fromisoformat(at("14:00")) + timedelta(minutes=7 * number + 1)).isoformat()
        event = random_event(rng, screens[screen], number) | {
            "id": f"e{number}",
            "seen": screens[screen]["revision"],
            "time": time,
        }
        if acknowledged and rng.random() < 0.1:
            event = {"type": "undo", "of": rng.choice(acknowledged), "id": f"e{number}"}
        before, revision = board.content(), board.now()["revision"]
        replies = [board.http.post("/v1/boards/b/events", json=event) for _ in range(rng.choice([1, 1, 2, 3]))]
        assert {reply.status_code for reply in replies} in ({200}, {409}, {422})
        is_made = replies[-1].status_code == 200
        assert board.now()["revision"] == revision + is_made
        if not is_made:
            assert board.content() == before
        elif rng.random() < 0.25:
            board.do("undo", of=event["id"])
            assert board.content() == before, event
        elif event["type"] != "undo":
            acknowledged.append(event["id"])
            notes += [event["id"]] * (event["type"] == "note")
        else:
            notes = [note for note in notes if note != event["of"]]
        if is_made or rng.random() < 0.5:
            screens[screen] = board.now()

        now = board.now()
        units, fires = now["request"]["available"], [one["id"] for one in now["request"]["fires"]]
        assert len({unit["id"] for unit in units}) == len(units)
        assert [
            sum(unit.get("count", 1) for unit in units if unit["kind"] == one["kind"]) for one in DAY["available"]
        ] == [1, 6, 1]
        assert all(
            unit.get("at") in (None, *fires) and unit.get("at") == unit.get("journey", {}).get("to") for unit in units
        )
        assert set(acknowledged) <= {change.get("event") for change in now["changes"]}
        assert [note["id"] for note in now.get("notes", ())] == notes
    assert len(acknowledged) >= 20
    assert not fires or firelet.deployment(**now["request"] | {"mop_up": 72, "expected_starts": None}).assignments


def test_the_client_makes_and_undoes_events(server, board):
    with Client(server.url) as client:
        sent = client.post_event("b", "send", seen=1, unit="H", fire="A", time=at("14:10"))
        with pytest.raises(ConflictError, match="Sent H to A"):
            client.post_event("b", "send", seen=1, unit="H", fire="B", time=at("14:11"))
        assert client.undo("b", sent.changes[-1].event).request == DAY


def test_a_board_that_the_console_of_format_1_stored_keeps_all_that_it_said(http):
    stored = json.loads((ROOT / "tests" / "stored" / "console-1.json").read_text())["board"]
    board = Board(http, stored)
    settled = board.now("?settled=true")
    plans = [firelet.deployment(**one["request"]) for one in (stored, settled)]
    assert plans[1].loss == pytest.approx(plans[0].loss, rel=1e-4)
    crew = settled["request"]["available"][0]
    assert (crew["journey"]["arrived"][:16], crew["base"]) == (
        "2026-07-15T14:31",
        {"latitude": 55.29, "longitude": -114.78},
    )
    assert (settled["notes"][0]["text"], settled["region"]["thresholds"]) == ("Cabins to the east.", [2, 40, 200])
    board.do("release", "17:00", unit="HAC 1", id="r")
    board.do("undo", of="r")
    assert board.content() == stored


@pytest.mark.long
def test_a_stored_board_of_format_2_opens_whole_and_can_still_be_undone(tmp_path):
    shutil.copytree(ROOT / "tests" / "stored" / "boards-2", tmp_path / "data")
    stored = json.loads((ROOT / "tests" / "stored" / "boards-2.json").read_text(encoding="utf-8"))
    with Server(tmp_path, workers=0).ready("degraded") as server:
        assert server.http.get("/v1/boards/sample").json() == stored
        undone = server.http.post("/v1/boards/sample/events", json={"type": "undo", "of": "close"}).json()
        assert [fire["id"] for fire in undone["request"]["fires"]] == ["A", "B"]


def test_a_unit_is_not_sent_to_a_fire_that_has_been_held_since_its_sender_looked(http):
    board = Board(http)
    seen = board.now()["revision"]
    held = board.do("hold", "14:30", fire="A")["revision"]
    refused = board.post("send", "14:35", unit="H", fire="A", seen=seen)
    assert (refused.status_code, refused.json()["change"]["revision"]) == (409, held)
    board.do("send", "14:35", unit="H", fire="A", seen=held)
    assert board.find("H")["at"] == "A"
