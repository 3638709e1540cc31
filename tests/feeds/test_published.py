"""Invented files, each in the shape of one that an agency publishes."""

import gzip
import json

import pytest
from click.testing import CliRunner

import firelet
from firelet.cli import main
from firelet.client import Client
from tests.feeds.scoring import (
    ALBERTA,
    BASE,
    FILES,
    MODEL,
    about,
    features,
    notes,
    outcomes,
    post,
    sample,
    scored,
    table,
)

OUT, BURN, OTHER = "extinguished", "prescribed-burn", "not-a-wildfire"
OPTIONS = {"threshold": 300, "beta": 1.01, "gamma": 0.5, "firelet_area": 1, "active_share": 0.2}
FORMS_OF_BASE = [
    "base.geojson", "10-python-repr.json", "12-lines.geojsonl", "12-lines-rs.geojsons", "13-layer.shp.zip",
    "13-layer.xlsx", "13-layer.gpkg", "13-layer.geojson.gz", "13-layer.kml", "14-from-shapefile.csv",
    "25-commented.geojson",
]  # fmt: skip


@pytest.mark.parametrize(
    ("name", "extra", "expected"),
    [
        *((name, "", BASE) for name in FORMS_OF_BASE),
        ("13-layer.fgb", "", BASE[::-1]),
        ("14-from-shapefile.csv", "size=IncidentSi&area=acre", BASE),
        ("01-calfire-download.csv", "", [OUT, OUT, 0.118]),
        ("02-containment-unread.csv", "size=Size&area=acre", [0, 0.679]),
        ("02-containment-unread.csv", "size=Size&area=acre&containment=none", [0.679, 0.679]),
        ("02-containment-unread.geojson", "size=size&area=acre", [0, 0.679]),
        ("03-out-in-spanish.csv", "size=sup_total&area=hectare", [OUT, 0.420]),
        ("04-planned-burns.geojson", "size=size&area=hectare", [BURN, BURN, BURN, OTHER, 0.482, 0.482]),
        ("05-wfigs-other-categories.geojson", "", [0.482, OTHER, OTHER, OTHER, OTHER, 0.482]),
        ("07-already-over.csv", "", [1, 1, 1]),
        ("08-cwfis-2026-no-containment.geojson", "size=fire_size&area=hectare", [0.0036, 0.187, OUT, BURN]),
        ("08-cwfis-2026.geojson", "", [0.0036, 0.187, OUT, BURN]),
        ("08-cwfis-2026.geojson", "size=fire_size&area=hectare&containment=", [0.0036, 0.187, OUT, BURN]),
        ("08-ciffc-ontario.csv", "size=FIELD_FIRE_SIZE&area=hectare", [0.0036, 0.187, OUT, BURN]),
        ("09-envelope-calfire.json", "", [0.118]),
        ("09-envelope-one-list.json", "size=acres&area=acre", [0.118, 0]),
        ("09-envelope-nested-size.json", "size=icnf.burnArea.total&area=hectare", [0.0338, "missing-size"]),
        ("15-size-in-text.geojson", "size=description&area=hectare", [0.0304]),
        ("16-zero-date.geojson", "", [0.158] * 2),
        ("16-zero-date.csv", "", [0.158] * 3),
        ("17-stale-size.geojson", "", [1]),
    ],
)
def test_each_file_gets_its_numbers(api, name, extra, expected):
    assert outcomes(table(api, sample(name), extra)) == about(expected)


@pytest.mark.parametrize(
    ("name", "extra", "row", "words"),
    [
        ("04-planned-burns.geojson", "size=size&area=hectare", 5, "'Safe'"),
        ("05-wfigs-other-categories.geojson", "", 5, "a complex"),
        ("07-already-over.csv", "", 0, "already at or over 300"),
        ("08-cwfis-2026.geojson", "", 1, "'BH'"),
        ("08-ciffc-ontario.csv", "", 1, "only being monitored"),
        ("17-stale-size.geojson", "", 0, "mapped at 344.2"),
    ],
)
def test_a_record_says_what_was_assumed(api, name, extra, row, words):
    assert words in table(api, sample(name), extra)[row]["forecast_note"]


@pytest.mark.parametrize(
    ("name", "extra", "words"),
    [
        ("06-cut-short.json", "", "exceededTransferLimit"),
        ("06-cut-short.json", "f=csv", "exceededTransferLimit"),
        ("06-cut-short-wfs.geojson", "size=fire_size&area=hectare", "499 fires are missing"),
        ("23-cyrillic-cp1251.csv", "", "Windows-1252"),
        ("23-one-stray-byte.csv", "f=xlsx", "UTF-8 except for 1"),
        ("25-commented.geojson", "", "stands before the JSON"),
        ("16-zero-date.csv", "", "No field gave the containment"),
    ],
)
def test_notes_on_the_file_come_in_a_header(api, name, extra, words):
    for _ in ("computed", "cached"):
        assert words in notes(scored(api, sample(name), extra))


def test_notes_reach_the_json_form_a_job_and_the_command(server):
    path = FILES / "06-cut-short.json"
    assert "cut it short" in firelet.incidents(records=path, **OPTIONS).notes[0]
    with Client(server.url) as client:
        assert "cut it short" in client.wait(client.submit("incidents", records=path, **OPTIONS)).notes[0]
    job = server.http.post(f"/v1/incidents/jobs?{MODEL}", content=path.read_bytes()).json()["jobID"]
    server.reach(job, "successful")
    for form in ("json", "csv", "gpkg"):
        assert "cut it short" in notes(server.http.get(f"/v1/jobs/{job}/results?f={form}"))
    for where in ([], ["--url", server.url]):
        run = CliRunner().invoke(main, ["run", "incidents", str(path), *MODEL.split("&"), *where])
        assert "cut it short" in run.stderr
        assert json.loads(run.stdout)["features"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (sample("11-header-lost.csv"), "Its fields are 'Date', 'Incident', 'State', 'Size'"),
        (sample("13-layer.dbf"), "dBASE"),
        (b"PAR1\x15\x04", "Parquet"),
        (b'<?xml version="1.0"?><rss version="2.0"><channel/></rss>', "GeoRSS"),
        (b'{"type": "Topology", "objects": {}, "arcs": []}', "TopoJSON"),
        (b"%PDF-1.7", "PDF"),
    ],
)
def test_what_is_not_read_is_called_by_its_name(api, body, words):
    assert words in post(api, body).json()["detail"]


def test_wrapped_files(api):
    body = sample("base.geojson")
    assert outcomes(table(api, gzip.compress(body), headers={"Content-Encoding": "gzip"})) == about(BASE)
    assert outcomes(table(api, b"```json\n" + body + b"\n```\n")) == about(BASE)
    for name in ("base.geojson", "13-layer.shp.zip"):
        assert outcomes(table(api, None, files={"file": (name, sample(name))})) == about(BASE)


@pytest.mark.parametrize("line_end", [b"\r\n", b"\n"])
@pytest.mark.parametrize("folded", [False, True])
def test_a_form_written_by_hand(api, line_end, folded):
    gap = line_end + b" " if folded else b" "
    header = b'Content-Disposition: form-data; name="upload";' + gap + b'filename="fires.geojson"'
    form = line_end.join([b"--x", header, b"", sample("base.geojson"), b"--x--", b""])
    assert outcomes(table(api, form)) == about(BASE)


def test_large_fires_are_told_apart(api):
    rows = table(api, sample("07-already-over.csv"), "threshold=100")
    assert [row["already_over"] for row in rows] == ["300.0", "300.0", "100.0"]
    assert float(rows[0]["doubles"]) == 0 < 0.9 < float(rows[1]["doubles"])


@pytest.mark.parametrize(("size", "beta"), [(40, 1.01), (2500, 0.9), (9000, 0.8), (9000, 1.5)])
def test_doubles_is_the_chance_of_twice_the_size(size, beta):
    found = firelet.incidents(records=[{"DailyAcres": size}], **OPTIONS | {"beta": beta}).records[0]["doubles"]
    initial = {"footprint": size, "active_share": 0.2}
    exact = firelet.escape(initial=initial, schedule=[{"beta": beta, "gamma": 0.5}], thresholds=[2 * size])
    assert found == pytest.approx(exact.escape[0].probability, abs=1e-9)


def test_the_place_counts_the_same_from_fields_and_from_geometry(api):
    query = ALBERTA + "&fire_type=Surface"
    for name in ("20-location.csv", "20-location.geojson"):
        assert outcomes(table(api, sample(name), query=query)) == ["outside-calibration"]
    fire = {"IncidentName": "Alder", "IncidentSize": 2}
    placed, nowhere = (
        outcomes(table(api, json.dumps([fire | place]), query=query)) for place in ({"lat": 55, "lon": -115.5}, {})
    )
    assert outcomes(table(api, features(fire), query=query)) == placed != nowhere


@pytest.mark.parametrize(("kind", "chance"), [("Surface", 0.0837), ("Crown", 0.183)])
def test_a_feeds_field_does_not_displace_a_constant_of_another_meaning(api, kind, chance):
    query = f"{ALBERTA}&size=AREA_ESTIMATE&area=hectare&fire_type={kind}"
    found = outcomes(table(api, sample("22-alberta-live.geojson"), query=query))
    assert [found[0], found[1], found[3]] == about([chance, OUT, BURN])
    assert "far outside Alberta" in notes(scored(api, sample("22-alberta-live.geojson"), query=query))


def test_a_displaced_constant_is_noted(api):
    body = features({"DailyAcres": 2, "wind_speed": 5}, {"DailyAcres": 2})
    assert "wind_speed=20 is not used for the 1 records" in notes(scored(api, body, "fire_type=Surface", ALBERTA))


def test_the_users_own_cells_come_back_as_they_were(api):
    assert table(api, sample("24-degrees.csv"))[0]["Longitude"] == "-121° 25' 40"
    assert table(api, sample("23-one-stray-byte.csv"))[0]["IncidentName"] == "Rivière Noire"
    assert table(api, sample("23-cyrillic-cp1251.csv"), "encoding=cp1251")[0]["IncidentName"] == "Сосновый Бор"
    assert table(api, 'Name,DailyAcres\n" a ",4\n')[0]["Name"] == " a "


def test_a_field_that_only_looks_alike_is_named_and_not_used(api):
    body = "DailyAcres,target_containment\n40,100\n"
    assert outcomes(table(api, body)) == about([0.158])
    assert "similar names but were not used: 'target_containment'" in notes(scored(api, body))


@pytest.mark.parametrize(
    ("fields", "extra", "expected"),
    [
        ({"IsActive": "N"}, "", OUT),
        ({"was_prescribed": "1.0"}, "", BURN),
        ({"État": "Éteint"}, "", OUT),
        ({"situação": "Extinto"}, "", OUT),
        ({"tipo": "Quema prescrita"}, "", BURN),
        ({"type": "Brûlage dirigé"}, "", BURN),
        ({"status": "Out of Control"}, "", 0.158),
        ({"läge": "släckt"}, "status_field=läge&out_value=Släckt", OUT),
        ({"code": 3}, "type_field=code&burn_value=3&burn_value=4", BURN),
    ],
)
def test_states_and_types_in_any_file(api, fields, extra, expected):
    assert outcomes(table(api, features({"ha": 40} | fields), f"size=ha&area=hectare&{extra}")) == about([expected])


def test_british_columbia_and_superseded_rows(api):
    columbia = "FIRE_NUMBER,CURRENT_SIZE,FIRE_STATUS,FIRE_OUT_DATE\nA,40,Out of Control,1899-11-30\nB,40,Out,\n"
    assert outcomes(table(api, columbia)) == about([0.158, OUT])
    cwfis = (
        "national_fire_id,fire_size,record_start,record_end\nA,4,2026-07-01,2026-07-02\nA,40,2026-07-02,2026-12-31\n"
    )
    assert outcomes(table(api, cwfis)) == about(["superseded", 0.158])


def test_old_and_stale_records_are_noted(api):
    body = "AcresBurned,Started,Updated\n4,2026-03-01,2026-07-20\n4,2026-07-01,2026-07-02\n4,2026-07-19,2026-07-20\n"
    assert [row["forecast_note"][:19] for row in table(api, body)] == ["The fire is old: it", "The record is stale", ""]
    assert "stale" in table(api, body, "seen_at=2026-08-20")[2]["forecast_note"]


def test_histories(api):
    query = "/v1/calibration?final_size=final_ha&area=hectare&firelet_area=0.25"
    fitted = api.post(f"{query}&size=first_ha&validate_by=date", content=sample("26-history-dates.csv"))
    assert fitted.json()["validation"]["scores"]
    assert "final sizes alone with model=level" in api.post(query, content=sample("27-final-only.csv")).json()["detail"]
