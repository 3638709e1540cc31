"""A result in Python draws itself and gives its table."""

import copy
import csv
import io
import pickle

import pytest
from matplotlib.figure import Figure

import firelet
from firelet.client import Client
from firelet.errors import FireletError
from firelet.operations.catalog import OPERATIONS


@pytest.mark.parametrize("name", OPERATIONS)
def test_the_table_is_that_of_the_service(api, name):
    function = getattr(firelet, name)
    rows = function(**function.example).table()
    served = list(csv.DictReader(io.StringIO(api.post(f"/v1/{name}?f=csv", json=function.example).text)))
    assert [list(row) for row in rows] == [list(row) for row in served]
    numbers = [
        (cell, text)
        for row, own in zip(rows, served, strict=True)
        for cell, text in zip(row.values(), own.values(), strict=True)
    ]
    numbers = [(cell, float(text)) for cell, text in numbers if isinstance(cell, float)]
    assert numbers
    assert all(cell == number for cell, number in numbers)


def test_a_result_draws_the_request_as_it_was_and_keeps_its_value(tmp_path):
    request = copy.deepcopy(firelet.forecast.example)
    result = firelet.forecast(**request)
    picture = result._repr_png_()
    request["schedule"].clear()
    assert isinstance(result.plot(tmp_path / "chart.png"), Figure)
    assert (tmp_path / "chart.png").read_bytes() == picture == pickle.loads(pickle.dumps(result)).plot()._repr_png_()
    parsed = type(result).model_validate_json(result.model_dump_json())
    assert (parsed == result, parsed._repr_png_()) == (True, None)


def test_a_notebook_shows_the_table_with_its_text_as_text():
    fires = [{"name": "<script>", "ha": 1, "fuel_type": "C2", "temperature": 25}]
    page = firelet.incidents(records=fires, threshold=[10], size="ha", area="hectare").table()._repr_html_()
    assert ("<th>escape_10</th>" in page, "&lt;script&gt;" in page) == (True, True)


def test_a_clients_results_do_so_too(server):
    own = firelet.forecast(**firelet.forecast.example)
    with Client(server.url) as client, Client(server.url) as other:
        job = client.submit("forecast", **firelet.forecast.example)
        for result in (client.forecast(**firelet.forecast.example), client.wait(job)):
            assert (result._repr_png_(), result.table()) == (own._repr_png_(), own.table())
        assert other.result(job).table() == own.table()
        with pytest.raises(FireletError, match="needs the job's request"):
            other.result(job).plot()
