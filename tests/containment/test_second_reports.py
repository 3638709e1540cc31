"""Earlier reports of a fire, and the trigger points at its next one."""

import numpy as np
import pytest

import firelet
from firelet.errors import InvalidRequestError
from tests.containment.cases import CREW, JULY, TANKER, WARM, codes, risks, said, with_fire

FRESH = {
    "calibration": "alberta-attack",
    "fire": {"size": 4, "fuel_type": "C2", "time": JULY},
    "weather": WARM,
    "resources": [CREW | {"arrival": -1.5}],
    "thresholds": [10, 200],
    "losses": [2e4, 2e6],
}
OWN = with_fire(FRESH, spread_rate=1) | {"calibration": None}


def after(request, *reports):
    return firelet.attack(**with_fire(request, earlier=[{"time": time, "size": size} for time, size in reports]))


@pytest.mark.parametrize("request_", [FRESH, OWN, FRESH | {"resources": None}, FRESH | {"calibration": None}])
def test_growth_raises_the_risk_and_a_fire_that_lay_still_has_less(request_):
    fresh = firelet.attack(**request_)
    still, slow, grown = (after(request_, (-2, size)) for size in (4, 2.5, 0.3))
    assert (risks(still)[:2] < risks(slow)[:2]).all()
    assert (risks(still)[:2] < risks(fresh)[:2]).all()
    assert (risks(fresh)[:2] < risks(grown)[:2]).all()
    assert [entry.probability for entry in grown.growth.escape_without] == pytest.approx(risks(fresh)[:2], abs=1e-6)


def test_the_result_says_what_the_growth_implies():
    result = after(FRESH, ("2026-07-15T13:00", 0.3))
    # An ellipse twice as long as it is wide has an area of 0.451 s², so its head went from 81.6 m to 297.8 m.
    assert result.growth.spread_rate == pytest.approx((297.8 - 81.6) / 120, rel=0.01)
    assert "The fire was 0.3 ha at 13:00 on 15 July, so its head has spread at 1.8" in result.summary
    assert "grew-faster" in codes(after(with_fire(OWN, spread_rate=0.1), (-2, 0.3))) - codes(after(OWN, (-2, 0.3)))


def test_growth_against_crews_tells_of_a_faster_fire():
    def with_crews_since(hour):
        crews = [{"id": "a", "production": 400, "arrival": hour}]
        return after(OWN | {"resources": crews, "reinforcement": 3}, (-2, 1)).escape[1].probability

    assert with_crews_since(-2) > 1.05 * with_crews_since(0)


def test_a_fire_that_shrank_is_a_correction():
    shrank = after(FRESH, (-3, 1), (-2, 9))
    assert risks(shrank) == pytest.approx(risks(after(FRESH, (-2, 4), (-3, 1))))
    assert "correction of the report of 9 ha" in said(shrank)


@pytest.mark.parametrize("reports", [[(-0.001, 0.001)], [(-700, 4)], [(-hour, 4 / hour) for hour in range(1, 51)]])
def test_no_history_breaks_the_weights(reports):
    assert 0.2 < after(FRESH, *reports).escape[0].probability < 0.97


@pytest.mark.parametrize(
    ("reports", "words"), [([(0, 1)], "not before"), ([(-1, 1), (-1, 2)], "another"), ([(-1, 1e-9)], "from")]
)
def test_refusals(reports, words):
    with pytest.raises(InvalidRequestError, match=words):
        after(FRESH, *reports)


WATCHED = with_fire(FRESH, size=0.5) | {
    "resources": [CREW],
    "available": [TANKER | {"count": 3, "cost": 25_000}],
    "reinforcement": 12,
    "review": "2026-07-15T16:30",
}


def test_a_trigger_has_the_chance_of_its_size_and_sends_what_is_worth_its_cost():
    result = firelet.attack(**WATCHED)
    assert result.order == firelet.attack(**WATCHED | {"review": None}).order
    sizes = [trigger.size_over for trigger in result.triggers]
    assert sizes == sorted(set(sizes)) != []
    sent = [TANKER | {"count": result.order.resources.get("T1", 0)}]
    plain = WATCHED | {"resources": [CREW, *sent], "available": None, "review": None, "losses": None}
    (moment,) = firelet.attack(**plain | {"thresholds": [size * 1.0001 for size in sizes], "times": [1.5]}).outlook
    for trigger, entry in zip(result.triggers, moment.escape, strict=True):
        assert trigger.chance == pytest.approx(entry.probability, abs=0.01)
        before, later = (
            np.array([e.probability for e in escape]) for escape in (trigger.escape, trigger.escape_if_sent)
        )
        assert (
            result.order.escape[1].probability < before[1] <= result.order.escape[1].probability / trigger.chance + 1e-9
        )
        assert (before - later) @ WATCHED["losses"] > 25_000 * trigger.send["T1"]
    assert f"If it is over {sizes[0]:g} ha at 16:30 on 15 July" in result.summary


def test_without_a_trigger_the_summary_says_why():
    dear = firelet.attack(**WATCHED | {"available": [TANKER | {"cost": 1e8}]})
    nothing = firelet.attack(**WATCHED | {"available": None})
    assert (dear.triggers, nothing.triggers) == ([], [])
    assert ("no trigger point" in dear.summary, "Nothing more is available" in nothing.summary) == (True, True)
    with pytest.raises(InvalidRequestError, match="before the horizon"):
        firelet.attack(**WATCHED | {"review": 80})
