import csv
import io
import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import firelet
from firelet.operations.catalog import OPERATIONS
from tests.harness import ROOT
from tests.scenarios import as_request, high_wind

ODD = [
    ("forecast", high_wind(times=[0])),
    ("forecast", as_request(10, [(300, [3, 0.5], 0), (600, 3, 0)], quantiles=[0.5], thresholds=[5, 50])),
    ("distribution", as_request(0, [(1, 1, 0)], joint=True)),
    ("escape", high_wind()),
    ("escape", as_request(0, [(1, 1, 0)], thresholds=[0, 5], quantiles=[0.5], max_footprint=0)),
    (
        "sweep",
        high_wind(
            threshold=5,
            axes=[{"path": "/schedule/0/gamma", "values": [1, 0, 1]}, {"path": "/schedule/1/gamma", "values": [2, 3]}],
        ),
    ),
    ("sweep", high_wind(axes=[{"path": "/threshold", "values": [40]}])),
    ("removal", firelet.removal.example | {"beta": 1.2, "gammas": [2]}),
    ("phases", firelet.phases.example | {"cost_weights": [0.1], "relative_costs": [1]}),
    ("ignitions", firelet.ignitions.example | {"suppression": 0}),
    ("policy", firelet.policy.example | {"threshold": 1}),
    ("incidents", firelet.incidents.example | {"records": []}),
    ("calibration", firelet.calibration.example | {"validation_share": 0}),
]


def labels(response):
    assert response.headers["content-type"] == "image/svg+xml", response.text
    return " ".join(ElementTree.fromstring(response.content).itertext())


@pytest.mark.parametrize(
    ("name", "request_"), [*((name, operation.example) for name, operation in OPERATIONS.items()), *ODD]
)
def test_every_result_is_also_a_chart_and_a_table(server, name, request_):
    job = server.submit(name, request_)
    server.result(job)
    assert labels(server.http.post(f"/v1/{name}?f=svg", json=request_)).strip()
    assert server.http.get(f"/v1/jobs/{job}/results", headers={"Accept": "image/png"}).content.startswith(b"\x89PNG")
    table = server.http.post(f"/v1/{name}", json=request_, headers={"Accept": "text/csv"})
    assert table.headers["content-type"].startswith("text/csv")
    assert table.text == server.http.get(f"/v1/jobs/{job}/results?f=csv").text
    assert len({len(row) for row in csv.reader(io.StringIO(table.text))}) == 1


def test_tables_have_full_precision(api):
    result = api.post("/v1/removal", json=firelet.removal.example).json()
    rows = list(csv.DictReader(io.StringIO(api.post("/v1/removal?f=csv", json=firelet.removal.example).text)))
    assert [float(row["escape"]) for row in rows] == [cell for row in result["escape"] for cell in row]


@pytest.mark.parametrize(
    ("accept", "kind"),
    [
        ("*/*", "application/json"),
        ("text/csv;q=0.5, application/json", "application/json"),
        ("text/csv, */*", "text/csv"),
        ("text/html,image/png", "application/json"),
    ],
)
def test_accept_is_weighed(api, accept, kind):
    assert api.post("/v1/escape", json=high_wind(), headers={"Accept": accept}).headers["content-type"].startswith(kind)


def test_axes_carry_the_units_and_names_stay_text(api):
    request = json.loads((ROOT / "examples" / "policy-overnight.json").read_text())
    assert "Footprint (acres)" in labels(api.post("/v1/policy?f=svg", json=request))
    name = "=<script>$\\frac$</script>"
    request = {
        "fires": [firelet.dispatch.example["fires"][0] | {"id": name}],
        "resources": [{"id": name, "gamma": 3, "arrival": {name: 0}}],
    }
    assert name in labels(api.post("/v1/dispatch?f=svg", json=request))
    assert list(csv.reader(io.StringIO(api.post("/v1/dispatch?f=csv", json=request).text)))[1][1] == "'" + name


@pytest.mark.long
def test_one_command_redraws_the_examples(tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "draw.py", tmp_path], check=True, capture_output=True)
    assert {path.stem for path in tmp_path.glob("*.png")} == {path.stem for path in (ROOT / "examples").glob("*.json")}


@pytest.mark.parametrize("accept", ["text/csv;q=0", "image/png;q=0, text/csv;q=0.0", "text/csv;q=0, */*;q=0.1"])
def test_a_type_that_is_not_acceptable_is_not_chosen(api, accept):
    reply = api.post("/v1/escape", json=firelet.escape.example, headers={"Accept": accept})
    assert reply.headers["content-type"] == "application/json"


def test_a_chart_of_acres_says_acres_beside_a_column_of_hectares(api):
    file = "Name,AcresBurned,Hectares,PercentContained,UniqueId,IsActive\nRidge,40,16.2,10,a,Y\n"
    assert "(acres)" in labels(api.post("/v1/incidents?threshold=300&beta=1&firelet_area=1&f=svg", content=file))
