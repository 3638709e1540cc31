"""Requests that many tests use, and an oracle that shares no code with the engines."""

import json
import math
from pathlib import Path

import numpy as np
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve

TWO_STAGES = [{"duration": 3, "beta": 0.95}, {"duration": 3, "beta": 1.5}]


def high_wind(*gammas, **more):
    stages = zip((0.95, 1.5, 0.9), gammas or (5 / 3,) * 3, strict=True)
    return {"initial": {"active": 10}, "schedule": [{"duration": 3, "beta": b, "gamma": g} for b, g in stages], **more}


def chunked(seed=0, runs=800_000):
    """A simulation of about ten chunks and five seconds."""
    return high_wind(0, 0, 0, thresholds=[50], runs=runs, seed=seed)


def unchunked(threshold=400):
    """A policy that is one step of several seconds."""
    schedule = [{"duration": 6, "beta": 1.1}, {"beta": 1.1, "gamma": 1}]
    return {
        "initial": {"active": 10},
        "schedule": schedule,
        "threshold": threshold,
        "options": [rate / 5 for rate in range(40)],
        "cost_weight": 0.01,
    }


def reference_cases():
    return [
        case
        for path in sorted((Path(__file__).parent / "reference").glob("*.json"))
        if path.stem not in ("advice", "wind")
        for case in json.loads(path.read_text())
    ]


def plain(result):
    return json.loads(result.model_dump_json())


def _generator(top, room, beta, gamma):
    """Over the states (births, active), with `room` births as one more, absorbing state."""
    births, active = np.divmod(np.arange(room * (top + 1)), top + 1)
    states, burning = np.arange(len(births)), (active > 0) & (active < top)
    up, down = beta * active * burning, (active + gamma) * burning
    born = np.where(births + 1 == room, len(states), states + top + 2) * burning
    entries = (
        np.concatenate([up, down, -up - down]),
        (np.tile(states, 3), np.concatenate([born, (states - 1) * burning, states])),
    )
    return sparse.csr_array(entries, shape=(len(states) + 1,) * 2)


def oracle_law(start, stages, room):
    """By scipy's matrix exponential: the law as [births, active] after (duration, β, γ) stages, and the rest."""
    top = len(start) + room
    law = np.zeros(room * (top + 1) + 1)
    law[: len(start)] = start
    for duration, beta, gamma in stages:
        rates = _generator(top, room, beta, gamma)
        if duration < math.inf:
            law = expm_multiply(rates.T * duration, law)
        else:
            moving = rates.diagonal() < 0
            law = np.where(
                moving, 0, law + spsolve(sparse.csc_array(-rates[moving][:, moving].T), law[moving]) @ rates[moving]
            )
    return law[:-1].reshape(room, top + 1), law[-1]


def oracle_escape(active, stages, room):
    return oracle_law(np.eye(active + 1)[active], stages, room)[1]


def _rounded(low, high):
    return st.floats(low, high).map(lambda value: round(value, 6))


betas = st.one_of(_rounded(0, 2.2), st.sampled_from([0.0, 1.0, 1 + 1e-10, 1 - 1e-7]))
gammas = st.one_of(st.just(0.0), _rounded(0, 8), _rounded(0, 60))
stage_lists = st.lists(st.tuples(_rounded(0, 3), betas, gammas), min_size=1, max_size=5)


def as_request(active, stages, **more):
    schedule = [{"beta": b, "gamma": g} | ({"duration": t} if t < math.inf else {}) for t, b, g in stages]
    return {"initial": {"active": active}, "schedule": schedule, **more}
