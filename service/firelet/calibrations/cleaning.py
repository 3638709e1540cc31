"""Turns the columns of a fire history into a `History`, and reports whatever is dropped or changed on the way."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from firelet.calibrations import covariates
from firelet.calibrations.constant.history import History
from firelet.calibrations.documents import Covariate, Rows
from firelet.common.areas import calibration_area, check_named_unit, unit_words
from firelet.common.arrays import Floats
from firelet.common.dates import read_dates, spoken
from firelet.common.text import is_blank, quote
from firelet.common.units import HECTARES, FileAreaUnit
from firelet.errors import InvalidRequestError
from firelet.formats.layer import Layer, Numbers

MIN_ROWS = 20
# No fire has a size outside these, and within them every ratio of two sizes can be computed.
_SMALLEST_SIZE = 1e-30
_LARGEST_SIZE = 1e30
# Unreadable cells are seldom random (`>10` marks large fires, `calm` low winds), so dropping many would bias the fit.
_MOST_UNREADABLE = 0.01
_MISSING_CODES = (-99999, -9999, -999.9, -999, -99.9, -99, 999, 999.9, 9999, 99999)
_ISO_DATE = re.compile(r"\d{4}[-/]\d\d([-/]\d\d.*)?")


@dataclass
class Cleaner:
    layer: Layer
    columns: Mapping[str, Sequence[Any]]
    warnings: list[str] = field(default_factory=list)

    def _checked(self, numbers: Numbers, where: str, remedy: str = "") -> Floats:
        if count := len(numbers.problems):
            row, problem = next(iter(numbers.problems.items()))
            summary = f"{count:,} of {len(numbers.values):,} cells cannot be read. In record {row + 1}, {problem}"
            if count > max(2, _MOST_UNREADABLE * len(numbers.values)):
                raise InvalidRequestError(f"{summary} Correct or empty them{remedy}.", pointer=where)
            self.warnings.append(f"{summary} They count as missing.")
        return numbers.values

    def doubt(self, row: int, text: str) -> None:
        """Warn of the first record in which a field may be misread."""
        field_name = text.partition(":")[0]
        if not any(warning.startswith(field_name) for warning in self.warnings):
            self.warnings.append(f"{text} That is in record {row + 1}, and any like it are read in the same way.")

    def sizes(self, name: str, area: FileAreaUnit, where: str) -> Floats:
        """Read a field that is in `area`, and return it in the unit of the calibration."""
        check_named_unit(name, area)
        sizes = self._checked(self.layer.numbers(name, self.columns[name], unit_words(area)), where)
        if calibration_area(area) == area:
            return sizes
        self.warnings.append(f"{name} is in square metres, and the calibration is in hectares.")
        return sizes * HECTARES[area]

    def numbers(self, name: str) -> Floats:
        """Read a numeric covariate. A code such as −999, far from all other values, counts as missing."""
        numbers = covariates.numbers(self.layer, name, self.columns[name])
        values = self._checked(numbers, "/covariate", ", or list the field under category")
        values[np.abs(values) > 1e30] = math.nan
        others = values[np.isfinite(values) & ~np.isin(values, _MISSING_CODES)]
        for code in _MISSING_CODES if len(others) else ():
            far = max(others.min() - code, code - others.max()) > np.ptp(others) / 2
            if far and (count := int((values == code).sum())):
                values[values == code] = math.nan
                self.warnings.append(f"{name} is {code:g} in {count:,} rows, which was taken as a code for missing.")
        return values

    def order(self, name: str) -> NDArray[Any]:
        """Read the field by which validation holds rows out, as numbers or as dates that sort as text."""
        cells = self.columns[name]
        texts = ["" if is_blank(cell) else str(cell).strip()[:40] for cell in cells]
        if all(_ISO_DATE.fullmatch(text) for text in texts if text):
            return np.array(texts)
        numbers = covariates.numbers(self.layer, name, cells)
        if not numbers.problems:
            return numbers.values
        are_years = (numbers.values > 1900) & (numbers.values < 2200)
        dates = read_dates(
            [
                f"{year:.0f}-01-01" if is_year else cell
                for cell, year, is_year in zip(cells, numbers.values, are_years, strict=True)
            ]
        )
        if dates.unreadable:
            raise InvalidRequestError(
                f"validate_by needs numbers or dates, but {name} has {quote(cells[dates.unreadable[0]])}. "
                "Use a field with the year.",
                pointer="/validate_by",
            )
        if dates.ambiguous:
            self.warnings.append(
                f"The day of {quote(dates.ambiguous)} may be first or second, so whole years are held out."
            )
        self.warnings += [f"In {name}: {note}" for note in dates.notes]
        form = "%Y" if dates.ambiguous or are_years.any() else "%Y-%m-%d"
        return np.array(["" if math.isnan(moment) else spoken(moment, form) for moment in dates.seconds.tolist()])

    def select(self, sizes: Floats, finals: Floats, largest: float) -> tuple[NDArray[np.bool_], dict[str, int]]:
        """Return which rows can be fitted and how many were left out for each reason, or refuse too few."""
        reasons = {
            "unreadable row": np.isin(np.arange(len(sizes)), list(self.layer.broken)),
            "no first size above 0": ~(sizes > 0),
            "no final size": ~(finals >= 0),
            f"first size above {largest:g}": sizes > largest * (1 + 1e-12),
            f"first size below {_SMALLEST_SIZE:g}": sizes < _SMALLEST_SIZE,
            f"final size above {_LARGEST_SIZE:g}": finals > _LARGEST_SIZE,
        }
        used = np.ones(len(sizes), bool)
        left_out = {}
        for reason, rows in reasons.items():
            if count := int((rows & used).sum()):
                left_out[reason] = count
            used &= ~rows
        if used.sum() < MIN_ROWS:
            why = "".join(f" {count:,} were left out for this reason: {reason}." for reason, count in left_out.items())
            detail = f"{used.sum()} rows can be used; a fit needs at least {MIN_ROWS}.{why}"
            raise InvalidRequestError(detail, pointer="/records")
        return used, left_out

    def history(
        self,
        size: str,
        final: str,
        names: Sequence[str],
        *,
        area: FileAreaUnit,
        firelet_area: float,
        largest: float,
        categories: Collection[str],
        optional: Collection[str],
    ) -> tuple[History, Rows, NDArray[np.bool_]]:
        """Return the history, the counts of rows that were used and left out, and a mask of the used rows."""
        sizes = self.sizes(size, area, "/size")
        finals = self.sizes(final, area, "/final_size")
        used, left_out = self.select(sizes, finals, largest)
        described: list[Covariate] = []
        values: dict[str, NDArray[Any]] = {}
        missing = {}
        for name in names:
            if name != size and (name in categories or not covariates.looks_numeric(self.columns[name])):
                cells = [cell for cell, keep in zip(self.columns[name], used, strict=True) if keep]
                described.append(covariates.describe_categorical(name, cells, name in optional))
                values[name] = covariates.known_only(described[-1], covariates.categories(cells))
                missing[name] = int((values[name] == "").sum())
            else:
                numbers = (sizes if name == size else self.numbers(name))[used]
                described.append(covariates.describe_numeric(name, numbers, name == size, name in optional))
                values[name] = covariates.transformed(described[-1], numbers)
                missing[name] = int(np.isnan(numbers).sum())
        shrank = int((finals < sizes)[used].sum())
        rows = Rows(read=len(sizes), used=int(used.sum()), left_out=left_out, shrank=shrank, missing=missing)
        return History(sizes[used], finals[used], described, values, firelet_area), rows, used
