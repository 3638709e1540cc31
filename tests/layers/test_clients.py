"""What GIS clients need of a layer, and what a layer keeps from one upload to the next."""

import json
import re
from xml.etree import ElementTree

import pytest

from firelet.errors import TooLargeError
from firelet.formats.layer import Layer, Reading
from firelet.formats.reading import read_layer
from firelet.layers import building
from firelet.schemas.incidents import IncidentsRequest
from tests.harness import ROOT
from tests.layers.standins import collection, fire

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
ITEMS = "/v1/collections/client/items"
QGIS = {"User-Agent": "Mozilla/5.0 QGIS/32216/Debian"}
TABLE = b"name,extent,lat,lon\nRidge,12,55.6,-122.4\n"


@pytest.fixture
def put(server):
    def upload(fires, query="threshold=100"):
        body = fires if isinstance(fires, bytes) else collection(fires)
        reply = server.http.put(f"/v1/layers/client?{query}", content=body)
        assert reply.is_success, reply.text
        return reply.json()

    yield upload
    server.http.delete("/v1/layers/client")


def test_esris_five_features_have_the_warning_and_a_probability(server, put):
    burns = [fire(number, IncidentTypeCategory="RX") for number in range(3)]
    put([*burns, *(fire(number, IncidentSize=5000) for number in range(3, 9)), fire(9), fire(10)])
    page = server.http.get(f"{ITEMS}?limit=5").json()
    first = page["features"][0]["properties"]
    assert (first["layer_warning"], 0 < first["next_escape"] < 1) == ("", True)
    ids = [feature["id"] for feature in page["features"]]
    while following := [link["href"] for link in page["links"] if link["rel"] == "next"]:
        page = server.http.get(following[0]).json()
        ids += [feature["id"] for feature in page["features"]]
    assert ids == [f"ID-{number}" for number in (9, 10, *range(3, 9), *range(3))]


def test_the_schema_is_declared_and_keeps_its_geometry_when_the_layer_empties(server, put):
    classes = server.http.get("/v1/conformance").json()["conformsTo"]
    assert "http://www.opengis.net/spec/ogcapi-features-5/1.0/conf/schemas" in classes
    triangle = {"type": "Polygon", "coordinates": [[[-120, 40], [-118, 40], [-120, 42], [-120, 40]]]}
    for fires in ([fire(1, geometry="a field") | {"geometry": triangle}], []):
        put(fires)
        fields = server.http.get("/v1/collections/client/schema").json()["properties"]
        roles = [field for field in fields.values() if "x-ogc-role" in field]
        assert roles == [{"x-ogc-role": "primary-geometry", "format": "geometry-polygon"}]
        assert (fields["geometry"], fields["already_over"]) == ({"type": "string"}, {"type": "number"})
        assert b"SimpleFill" in server.http.get("/v1/collections/client/style").content


def test_only_the_sample_page_of_qgis_has_a_specimen(server, put):
    put([fire(1)])
    sample = server.http.get(f"{ITEMS}?limit=10", headers=QGIS)
    specimen, real = sample.json()["features"]
    assert (specimen["geometry"], sample.headers["cache-control"]) == (None, "no-store")
    assert all({value, real["properties"][name]} != {None} for name, value in specimen["properties"].items())
    for limit, headers in ((10, {}), (11, QGIS), (10, QGIS | {"Cache-Control": "no-cache"})):
        assert server.http.get(f"{ITEMS}?limit={limit}", headers=headers).json()["features"] == [real]


def test_the_style_has_the_colours_of_the_console(server, put):
    put([fire(1)])
    script = (ROOT / "service" / "firelet" / "console" / "static" / "map" / "symbols.js").read_text()
    console = dict(re.findall(r'text: "([^"]+)".*colour: "#(\w{6})"', script))
    style = ElementTree.fromstring(server.http.get("/v1/collections/client/style").content)
    colours = {
        rule.get("label").lower(): bytes(map(int, option.get("value").split(",")[:3])).hex()
        for rule, option in zip(style.find(".//rules"), style.findall(".//Option[@name='color']"), strict=True)
    }
    del colours["out of date"]
    assert len(colours) == 6
    assert colours.items() <= console.items()


@pytest.mark.parametrize("query", [f"crs={CRS84}", f"bbox=-200,0,200,80&bbox-crs={CRS84}", "crs=OGC:CRS84&f=csv"])
def test_the_collections_own_projection_may_be_asked_for(server, put, query):
    put([fire(1)])
    reply = server.http.get(f"{ITEMS}?{query}")
    assert (reply.status_code, reply.headers["content-crs"], "Fire 1" in reply.text) == (200, f"<{CRS84}>", True)


def test_the_landing_page_may_end_in_a_slash(server, put):
    put([fire(1)])
    for root in ("/v1", server.http.post("/v1/layers/client/share").json()["address"]):
        reply = server.http.get(f"{root}/")
        assert (reply.status_code, reply.json()) == (200, server.http.get(root).json())


def test_a_part_of_a_layer_as_a_file_says_so_and_links_to_the_rest(server, put):
    put([fire(number) for number in range(5)])
    part = server.http.get(f"{ITEMS}?f=fgb&limit=3")
    assert (part.headers["ogc-numbermatched"], part.headers["ogc-numberreturned"]) == ("5", "3")
    assert "3 of the 5 matching fires" in part.headers["firelet-notes"]
    rest = server.http.get(part.links["next"]["url"])
    assert read_layer(rest.content, Reading(bool)).columns(["OBJECTID"]) == {"OBJECTID": [3, 4]}
    assert ("next" in rest.links, "link" in server.http.get(f"{ITEMS}?f=fgb").headers) == (False, False)


def test_a_newer_file_in_another_unit_leaves_the_sizes_at_stake_as_they_are(server, put):
    def chance():
        return server.http.get(f"{ITEMS}?f=map").json()["features"][0]["properties"]["escape_200"]

    hectares = b"FIRE_NUMBER,latitude,longitude,CURRENT_SIZE,FIRE_STATUS\nA,55,-122,40.4686,Out of Control"
    put(hectares, "threshold=200&beta=1.01&firelet_area=1")
    before = chance()
    assert put(b"IrwinID,IncidentName,IncidentSize,latitude,longitude\n1,A,100,45,-115", "")["area"] == "hectare"
    assert chance() == pytest.approx(before, rel=0.01)


def test_a_file_sent_again_takes_the_layers_own_options(server, put):
    query = "threshold=50&threshold=200&size=extent&area=ha&calibration=british-columbia"
    first = put(TABLE, query)
    scores = server.http.get(f"{ITEMS}?f=map").json()["features"][0]["properties"]["escape_200"]
    for body in (TABLE, json.dumps({"records": TABLE.decode()}).encode()):
        again = put(body, "")
        assert (again["options"], again["calibration"]) == (first["options"], "british-columbia")
        assert "kept from the layer's earlier definition" in " ".join(again["notes"])
        assert server.http.get(f"{ITEMS}?f=map").json()["features"][0]["properties"]["escape_200"] == scores
    assert "calibration" not in put(TABLE, "beta=1.01&firelet_area=1")
    assert put(TABLE, "calibration=british-columbia&seen_at=2026-07-01T10:00Z")["calibration"] == "british-columbia"
    assert put(TABLE, "")["options"] == first["options"]
    assert put([fire(1)], "threshold=9")["options"] == {"threshold": [9]}


def test_a_calibration_document_and_constants_are_kept_too(server, put):
    document = server.http.get("/v1/calibrations/united-states").json() | {"name": "sent"}
    records = json.loads(collection([fire(1)]))
    request = {"records": records, "threshold": 100, "calibration": document, "TotalIncidentPersonnel": 300}
    chances = []
    for body in (json.dumps(request).encode(), [fire(1)]):
        assert put(body, "")["calibration"] == "sent"
        chances.append(server.http.get(ITEMS).json()["features"][0]["properties"]["escape_100"])
    assert chances[0] == chances[1]


def test_an_uploaded_layer_is_stale_while_its_calibration_is_another(server, put):
    def state_with(region):
        document = server.http.get(f"/v1/calibrations/{region}").json()
        server.http.put("/v1/calibrations/for-client", json=document).raise_for_status()
        return server.http.get("/v1/layers/client").json().get("state")

    state_with("united-states")
    put([fire(1)], "threshold=100&calibration=for-client")
    tag = server.http.get(ITEMS).headers["etag"]
    assert (state_with("united-states"), state_with("british-columbia")) == ("current", "stale")
    (feature,) = server.http.get(ITEMS, headers={"If-None-Match": tag}).json()["features"]
    assert "'for-client' has been replaced" in feature["properties"]["layer_warning"]
    put([fire(1)], "")
    assert server.http.get("/v1/layers/client").json()["state"] == "current"
    server.http.delete("/v1/calibrations/for-client")
    assert {state["id"]: state["state"] for state in server.http.get("/v1/layers").json()["layers"]}[
        "client"
    ] == "stale"


def test_a_sparse_layer_is_refused_before_its_cells_are_read(monkeypatch):
    monkeypatch.setattr(Layer, "cells", lambda *_: pytest.fail("Every cell was read."))
    records = [{"ha": 1, f"f{number % 1900}": 1} for number in range(20_000)]
    request = IncidentsRequest(records=records, threshold=9, size="ha", area="hectare", beta=1.01, firelet_area=1)
    with pytest.raises(TooLargeError, match="1,901 fields for 20,000 fires"):
        building.build(request, building.plan(request).run(), None)
