"""What the server reads for the console's forms: pasted fires and units, and the columns of a history."""

import io

import pytest
import xlsxwriter

from firelet.common.units import METRIC, US
from firelet.console.histories import describe_history
from firelet.console.pasted import read_pasted
from firelet.errors import InvalidRequestError
from tests.harness import ROOT

RIDGE = {"id": "Crête", "size": 1.5, "place": "55.3, -114.8", "fuel_type": "C2", "temperature": 25, "wind_speed": 18}


def rows(text, subject="fires", system=METRIC):
    return read_pasted(text if isinstance(text, bytes) else text.encode(), subject, system)["rows"]


@pytest.mark.parametrize(
    "table",
    [
        "Name\tSize\tPlace\tFuel\tTemperature\tWind\nCrête\t1.5\t55.3, -114.8\tC2\t25\t18\n",
        'Fires today\n\nFIRE;Area (ha);Location;Fuel type;Temp;Wind (km/h)\n;;;;;\nCrête;1,5;"55.3, -114.8";c-2;25;18',
        'fire_name,size_m2,coordinates,fuel,Temp (F),wind_ms\r\nCrête,15000,"55.3, -114.8",Black Spruce,77,5\r\n',
        "Name\tHectares\tPlace\tFuel\tTemperature\tWind\nCrête\t1.5 ha\t55.3, -114.8\tC2\t25\t18".encode("utf-16"),
    ],
    ids=["tabs", "title and decimal commas", "other units", "utf-16"],
)
def test_an_ordinary_table_of_fires_reads_like_a_clean_one(table):
    assert rows(table) == [pytest.approx(RIDGE)]


def test_a_column_without_a_unit_is_in_the_pages_measures_and_an_unused_one_is_named():
    read = read_pasted(b"Size\tSpread\tOwner\tGust\n10\t60\tBLM\t40\n", "fires", US)
    assert read["rows"] == [pytest.approx({"size": 4.0468564224, "spread_rate": 20.1168})]
    assert [word in " ".join(read["notes"]) for word in ("in acres", "in chains/h", "'Owner', 'Gust'")] == [True] * 3


@pytest.mark.parametrize(
    ("headings", "cells", "time"),
    [
        ("Time", "2:05 PM", "14:05"),
        ("Time", "1405", "14:05"),
        ("Reported at", "15/07/2026 14:05", "2026-07-15T14:05"),
        ("Date\tTime", "2026-07-15\t14:05", "2026-07-15T14:05"),
        ("Time", "2026-07-15 14:05 GMT-0600", "2026-07-15T14:05-06:00"),
        ("Time (UTC)", "2026-07-15 20:05", "2026-07-15T20:05+00:00"),
        ("Time (UTC)", "20:05", "20:05+00:00"),
    ],
)
def test_times_of_report(headings, cells, time):
    assert rows(f"Size\t{headings}\n1\t{cells}\n") == [{"size": 1, "time": time}]


def test_units_have_their_kind_cost_and_travel():
    table = (
        "Call sign\tType\tBase\tLat\tLon\tSpeed (knots)\tCost\tGetaway (h)\nT1\tAir "
        "Tanker\tEdson\t53.6\t-116.5\t200\t$12000\t0.5"
    )
    place = {"latitude": "53.6", "longitude": "-116.5"}
    assert rows(table, "units") == [
        pytest.approx(
            {
                "id": "T1",
                "kind": "air-tanker",
                **place,
                "speed": 370.4,
                "cost": 12000,
                "getaway": 30,
                "station": "Edson",
            }
        )
    ]


def test_a_unit_that_is_off_duty_is_stood_down_and_named():
    table = b"Name\tKind\tStatus\nH1\tHelitack crew\tAvailable\nH2\tHAC\tDays off\nH3\tHAC\t"
    read = read_pasted(table, "units", METRIC)
    assert [(row["id"], row.get("count")) for row in read["rows"]] == [("H1", None), ("H2", 0), ("H3", None)]
    assert read["rows"][1]["of_status"] == "is stood down, as its status is 'Days off'."


def test_a_fires_status_means_what_it_does_in_an_agencys_file():
    table = b"Fire,Size (ha),Status\nA,1,OC\nB,2,BH\nC,3,Out\nD,4,Being monitored\nE,5,Smoking\nF,6,RX\nTotal,21,"
    read = read_pasted(table, "fires", METRIC)
    said = [row.pop("of_status", "").split(",")[0] for row in read["rows"]]
    effects = [{}, {"contained": 100}, {"is_out": True}, {"monitor": True}, {}, {"is_out": True}]
    assert read["rows"] == [{"id": "ABCDEF"[i], "size": i + 1} | effect for i, effect in enumerate(effects)]
    assert said[:5] == [
        "",
        "is taken as held",
        "is left out",
        "is taken as only being monitored",
        "is taken as burning",
    ]
    assert read["notes"] == ["The row of totals is left out."]


def test_a_humidity_that_excel_shows_as_a_percentage_is_read_as_one(api):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Fire", "Size (ha)", "Temperature", "Wind speed", "RH"])
        sheet.write_row(1, 0, ["A", 1, 25, 10])
        sheet.write(1, 4, 0.31, book.add_format({"num_format": "0%"}))
    assert read_pasted(file.getvalue(), "fires", METRIC)["rows"][0]["relative_humidity"] == 31
    query = {"size": "Size (ha)", "area": "hectare", "calibration": "general", "threshold": 9, "f": "map"}
    layer = api.post("/v1/incidents", params=query, content=file.getvalue()).json()
    assert layer["features"][0]["properties"]["report"]["covariates"]["relative_humidity"] == 31
    assert "RH is read as Excel stores percentages, so 1 means 100%." in layer["notes"]


def test_a_radio_logs_shorthand_is_read_and_said():
    table = b"Fire,Size (acres),Wind (km/h)\nA,spot,15G30\nB,TBD,10-15\nC,1,W 10 to 20\nD,1,20 gusting 35"
    read = read_pasted(table, "fires", METRIC)
    assert [row["wind_speed"] for row in read["rows"]] == [15, 15, 20, 20]
    assert [row.get("size") for row in read["rows"][:2]] == [pytest.approx(0.04), None]
    assert len(read["notes"]) == 5


def test_a_winds_direction_is_a_point_or_degrees():
    rows = read_pasted(b"Size,Wind direction\n1,sw\n1,200\n1,", "fires", METRIC)["rows"]
    assert [row.get("wind_direction") for row in rows] == [225, 200, None]
    with pytest.raises(InvalidRequestError, match="not a direction"):
        read_pasted(b"Size,Wind direction\n1,up", "fires", METRIC)


def test_a_wind_may_have_its_direction_and_a_fuels_name_is_spelled_out():
    read = read_pasted(b"Size (ha)\tWind (km/h)\tFuel\tValues at risk\n1\tSW 20\tAspen\tCabins", "fires", METRIC)
    assert read["rows"] == [{"size": 1, "wind_speed": 20, "fuel_type": "Aspen", "remarks": "Cabins"}]
    assert read["notes"] == ["The fuel 'Aspen' is read as leafless aspen (D1), or as in leaf if the season says so."]


@pytest.mark.parametrize("held", ["19/04/2018 18:41", "04/19/2018 18:41", "19.04.2018 18:41", "43209.78"])
def test_a_column_of_times_is_known_in_any_spelling(held):
    assert describe_history(f"first_ha,final_ha,held\n1,2,{held}\n".encode())["roles"]["held_at"] == "held"


@pytest.mark.parametrize(
    ("subject", "table", "words"),
    [
        ("fires", "Ridge\t1.5\nCreek\t2", "No column is headed Size"),
        ("fires", "Name\tSize\nRidge\t1\nCreek\tlarge", "The row of 'Creek' has 'large'"),
        ("fires", "Name\tSize (sq mi)\nRidge\t1", "unit of the column"),
        ("fires", "Name\tSize\nRidge\t1,250", "as 1250 or as 1.25"),
        ("fires", "Size\tFuel\n1\tcheese", "not a known fuel"),
        ("fires", "Size\tTime\n1\t03/04/2026 14:00", "day or the month"),
        ("fires", "Size\tDate\n1\t2026-07-15", "not a time"),
        ("fires", "Name\tSize\n" + "A\t1\n" * 201, "the limit is 200"),
        ("units", "Name\tKind\nW1\twater tender", "Use one of hand-crew"),
    ],
)
def test_a_table_that_cannot_be_read_says_where(subject, table, words):
    with pytest.raises(InvalidRequestError, match=words):
        rows(table, subject)


@pytest.mark.parametrize(
    ("written", "kind"),
    [
        ("Tanker", "air-tanker"),
        ("Type 6 engine", "engine"),
        ("Medium helicopter", "helicopter"),
        ("Dozer (Type II)", "dozer"),
        ("Type 1 crew", "hand-crew"),
    ],
)
def test_a_kind_may_have_its_class_and_what_it_was_read_as_is_said(written, kind):
    read = read_pasted(f"Name\tKind\nU1\t{written}".encode(), "units", METRIC)
    assert read["rows"] == [{"id": "U1", "kind": kind}]
    assert f"is read as {kind}" in read["notes"][0]


@pytest.mark.parametrize("cost", ["$4,000", "CA$4,000.00", "4 000 $", "USD 4000", "€4000"])
def test_a_cost_may_have_its_currency(cost):
    assert rows(f"Name\tKind\tCost\nU1\tengine\t{cost}", "units")[0]["cost"] == 4000


def test_an_error_names_its_row_by_what_is_in_it():
    with pytest.raises(InvalidRequestError, match="The row of 'engine, dear' has 'dear'"):
        rows("Our units\n\nKind\tCost\ndozer\t1\n\t\nengine\tdear", "units")


def test_one_season_of_final_sizes_is_tested_on_fires_that_are_set_aside_at_random():
    guessed = describe_history(b"Year,Date,Acres\n2026,2026-05-01,4\n2026,2026-08-21,0.1")
    assert (guessed["roles"], guessed["time"], guessed["days"]) == (
        {"final_size": "Acres"},
        "Date",
        ["2026-05-01", "2026-08-21"],
    )


def test_the_columns_of_the_example_history_are_guessed():
    guessed = describe_history((ROOT / "examples" / "history.csv").read_bytes())
    roles = {"size": "first_ha", "final_size": "final_ha", "seen_at": "seen", "held_at": "held", "validate_by": "seen"}
    assert (guessed["roles"], guessed["area"], guessed["covariates"]) == (roles, "hectare", ["wind_speed"])


def test_values_tell_the_first_size_from_the_final_and_an_id_from_a_number_that_is_used_again():
    def guess(fire, last):
        lines = (
            f"{fire(i)},{last(i)},{1 + i % 2},2024-06-{1 + i % 28:02} 14:00,0,{80 + i % 9},Out\n" for i in range(60)
        )
        headings = "FireID,AcresB,AcresA,UpdatedOn,HeldHours,Temp,Status\n"
        return describe_history((headings + "".join(lines)).encode())

    snapshots, yearly = guess(lambda i: i // 3, lambda i: 5 + i // 3), guess(lambda i: i % 20, lambda i: 5 + i)
    roles = {"size": "AcresA", "final_size": "AcresB", "seen_at": "UpdatedOn"}
    assert (snapshots["roles"], yearly["roles"]) == (roles | {"group": "FireID"}, roles)
    assert (snapshots["covariates"], yearly["covariates"]) == (["Temp", "Status"], ["Temp"])
    assert (yearly["area"], yearly["measures"]) == ("acre", "us")


def test_the_fuel_m2_is_not_taken_for_a_heading_in_square_metres():
    rows = "2026-07-01 14:10,0.2,0.4,C2\n2026-07-01 15:30,0.5,14,M2\n2026-07-02 16:05,0.1,0.1,C3\n"
    roles = describe_history(f"reported,first,final,fuel\n{rows}".encode())["roles"]
    assert roles == {"size": "first", "final_size": "final", "seen_at": "reported"}
    assert describe_history(f"reported,a,b,fuel\n{rows}".encode())["fields"][0][0] == "reported"
    with pytest.raises(InvalidRequestError, match="No column is headed Size"):
        read_pasted(f"reported,a,b,fuel\n{rows}".encode(), "fires", METRIC)
