"""A shipped calibration of the front on held-out years, beside logistic regression and tuned gradient boosting.

scripts/benchmark regions NAME FILE.csv
"""

from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

from firelet.calibrations import scoring
from firelet.calibrations.fit import Fit, Form, Rows
from firelet.calibrations.validation import HELD_WITHIN, plain_features
from firelet.common.arrays import Floats
from firelet.intake.growth_history import read_growth_history
from firelet.intake.uploads import read_records
from firelet.intake.validation import validate
from firelet.schemas.calibration import CalibrationRequest
from tools.calibrate import REGIONS

# Each is scored by a fit to the years before it.
BLOCKS = {
    "alberta-attack": [(2019, 2023)],
    "united-states": [(2023, 2024), (2024, 2026)],
    "british-columbia": [(2024, 2026)],
}


def _boosted(features: Floats, happened: Floats, groups: Floats, others: Floats) -> Floats:
    """The depth and the number of trees are those that do best on a quarter of the fires."""

    def model(depth: int, trees: int) -> HistGradientBoostingClassifier:
        return HistGradientBoostingClassifier(
            learning_rate=0.06,
            max_iter=trees,
            max_depth=depth,
            min_samples_leaf=50,
            l2_regularization=5,
            early_stopping=False,
        )

    aside = groups % 4 == 0
    losses = {}
    for depth in (2, 4, 6):
        stages = model(depth, 250).fit(features[~aside], happened[~aside]).staged_predict_proba(features[aside])
        losses |= {
            (depth, trees): scoring.scores(own[:, 1], happened[aside]).log_loss for trees, own in enumerate(stages, 1)
        }
    return model(*min(losses, key=losses.__getitem__)).fit(features, happened).predict_proba(others)[:, 1]


def _compare(form: Form, earlier: Rows, later: Rows, above: list[float]) -> None:
    fit = Fit(form, earlier).run()
    law = fit.growth(later)
    features = plain_features(fit, earlier, later)
    events = {
        f"above {size:,}": (
            law.escape(later.births_above(size)),
            *((rows.sizes <= size, rows.finals > size) for rows in (earlier, later)),
        )
        for size in above
    }
    for hours in HELD_WITHIN if fit.has_times else ():
        outcomes = ((~np.isnan(rows.hours), rows.hours <= hours) for rows in (earlier, later))
        events[f"held in {hours:g} h"] = (law.held(later.log_pace(hours)), *outcomes)
    for name, (predicted, (old, before), (new, happened)) in events.items():
        arguments = features[0][old], before[old].astype(float)
        forecasts = (
            predicted[new],
            scoring.logistic_regression(*arguments, features[1][new]),
            _boosted(*arguments, earlier.groups[old], features[1][new]),
        )
        own, *others = (scoring.scores(one, happened[new].astype(float)).log_loss for one in forecasts)
        print(f"| {name} | {own:.4f} | {others[0]:.4f} | {others[1]:.4f} | {own / min(others) - 1:+.1%} |", flush=True)


def _worst_days(form: Form, rows: Rows) -> None:
    """Print the fires that are expected and seen over 200 ha on windy days, each by a fit that leaves out its year."""
    chances = np.zeros(len(rows.sizes))
    for fold in range(4):
        aside = np.floor(rows.years) % 4 == fold
        chances[aside] = Fit(form, rows[~aside]).run().growth(rows[aside]).escape(rows[aside].births_above(200))
    values = rows.values
    is_windy = (values["wind_speed"] >= 20) & (rows.sizes <= 200)
    is_dry = is_windy & (rows.fuel_groups == "conifer") & (values["temperature"] > values["relative_humidity"])
    groups = {
        "conifer, with the temperature above the humidity": is_dry,
        "those of 0.1 to 10 ha up to 2018": is_dry & (rows.sizes >= 0.1) & (rows.sizes <= 10) & (rows.years < 2019),
        "grass": is_windy & (rows.fuel_groups == "grass"),
    }
    print("| in a wind of 20 km/h or more | fires | expected | seen |")
    for name, chosen in groups.items():
        print(f"| {name} | {chosen.sum()} | {chances[chosen].sum():.1f} | {(rows.finals[chosen] > 200).sum()} |")


def main(name: str, file: str) -> None:
    request = validate(CalibrationRequest, {"records": Path(file), "model": "front", **REGIONS[name]})
    prepared = read_growth_history(request, read_records(request, lambda field: field == request.size))
    rows = prepared.rows
    began = np.full(rows.groups.max() + 1, np.inf)
    np.fmin.at(began, rows.groups, rows.years)
    years = began[rows.groups]
    for first, last in BLOCKS[name]:
        print(f"| {name}, from {first} | front | regression | boosting | over the better |")
        _compare(prepared.form, rows[years < first], rows[(years >= first) & (years < last)], REGIONS[name]["above"])
    if name == "alberta-attack":
        _worst_days(prepared.form, rows)
