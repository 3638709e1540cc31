"""What `firelet landscape check` tells an operator."""

from typing import NamedTuple

import numpy as np

from firelet.common.arrays import Floats
from firelet.common.payloads import Json
from firelet.common.places import Place
from firelet.common.text import listed
from firelet.common.wording import amount
from firelet.intake.landscape import Landscape
from firelet.landscape.ground import FuelMap, Measured, code_of
from firelet.landscape.rasters import Raster

SAMPLED, _DRAWN = 2_000, 500  # cells across
_LIKELY = {"Elevation": (-500.0, 9_000.0), "Slope": (-1.0, 90.0), "Aspect": (-1.0, 360.0)}
_MOST_DRAWN = 20_000


class Survey(NamedTuple):
    lines: list[str]
    problems: list[str]
    chart: Json


def _extent(raster: Raster) -> tuple[str, Json]:
    """Return a sentence on a raster's size and place, and its cells for drawing."""
    cells, longitudes, latitudes = raster.sample(_DRAWN)
    middle = (len(cells) // 2, cells.shape[1] // 2)
    spot = raster.locate(Place(latitudes[middle], longitudes[middle]))
    with raster.opened() as dataset:
        size = f"{dataset.width:,} by {dataset.height:,} cells" + (f" of {spot.cell_size:,.0f} m" if spot else "")
    is_on_earth = np.isfinite(longitudes + latitudes)
    corners = [np.where(is_on_earth, one, np.median(one[is_on_earth])) for one in (longitudes, latitudes)]
    span = [f"{one.min():.3f} to {one.max():.3f}" for one in corners]
    return f"{size}, at latitudes {span[1]} and longitudes {span[0]}", {"cells": cells, "corners": corners}


def _sampled(raster: Raster) -> Floats:
    cells = raster.sample(SAMPLED)[0]
    return np.asarray(cells[cells > -9_000])


def _fuel(entry: FuelMap, survey: Survey) -> None:
    def meaning(number: float) -> str:
        if number not in entry.codes:
            return "Unknown code"
        return code_of(label) if (label := entry.codes[int(number)]) else "Does not burn"

    title = f"Fuel: {entry.raster.name}, by the codes {entry.scheme}"
    extent, drawn = _extent(entry.raster)
    numbers, counts = np.unique(_sampled(entry.raster), return_counts=True)
    meanings = np.array([meaning(number) for number in numbers.tolist()], str)
    classes = sorted(set(meanings.tolist()), key=lambda name: -counts[meanings == name].sum())
    survey.lines.append(f"{title}. It has {extent}.")
    for name in classes:
        own = [f"{number:g}" for number in numbers[meanings == name]]
        share = counts[meanings == name].sum() / counts.sum()
        survey.lines.append(f"  {share:6.1%}  {name} ({', '.join(own[:12])}{', …' * (len(own) > 12)})")
        if name == "Unknown code":
            survey.problems.append(
                f"{entry.raster.name} has the codes {listed(own, 20)}, which are not known. Check codes and band."
            )
    indices = dict(zip(numbers.tolist(), map(classes.index, meanings), strict=True))
    cells = np.vectorize(lambda number: indices.get(number, np.nan), otypes=[float])(drawn["cells"])
    if classes:
        survey.chart["rasters"].append(drawn | {"title": title, "classes": classes, "cells": cells})
    else:
        survey.problems.append(f"{entry.raster.name} has no cell with a value.")


def _measured(kind: str, entry: Measured, survey: Survey) -> None:
    unit = f"degrees from {entry.unit} north" if kind == "Aspect" else entry.unit
    title = f"{kind}: {entry.raster.name}, in {unit}"
    (extent, drawn), values = _extent(entry.raster), _sampled(entry.raster)
    if not len(values):
        survey.problems.append(f"{entry.raster.name} has no cell with a value.")
        return
    survey.lines.append(f"{title}, from {values.min():,g} to {values.max():,g}. It has {extent}.")
    low, high = np.array(_LIKELY[kind]) * {"feet": 3.3, "percent": 20, "%": 20}.get(entry.unit, 1)
    if values.min() < low or values.max() > high:
        survey.problems.append(f"{entry.raster.name} has values that cannot be {unit}. Check unit and band.")
    cells = np.where(drawn["cells"] > -9_000, drawn["cells"], np.nan)
    survey.chart["rasters"].append(drawn | {"title": title, "unit": unit, "cells": cells})


def survey(landscape: Landscape) -> Survey:
    """Return what was understood of each file, what looks wrong, and what to draw."""
    ground, values = landscape
    found = Survey([], [], {"rasters": [], "values": np.zeros((0, 2))})
    for entry in ground.fuel:
        _fuel(entry, found)
    for kind, entries in (("Elevation", ground.elevation), ("Slope", ground.slope), ("Aspect", ground.aspect)):
        for measured in entries:
            _measured(kind, measured, found)
    if values:
        losses = f"losses from {amount(values.losses.min())} to {amount(values.losses.max())}"
        found.lines.append(
            f"Values: {len(values.names):,} in {values.source}, such as {listed(values.names[:3])}, with {losses}."
        )
        found.lines.extend(f"  {note}" for note in values.notes)
        middles = (values.bounds[:, :2] + values.bounds[:, 2:]) / 2
        found.chart["values"] = middles[:: 1 + len(middles) // _MOST_DRAWN]
    if not found.lines:
        found.problems.append("It lists no raster and no values.")
    return found
