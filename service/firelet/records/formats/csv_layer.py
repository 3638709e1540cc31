"""CSV with any usual separator, read past title lines and empty rows, and written back as UTF-8 with commas."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from firelet.errors import UnreadableError
from firelet.records.layer import Added, Layer, check_size
from firelet.records.text import Decimal, as_cell, decimal_mark, plain_name, quote, written

_SEPARATORS = ",;\t|"
_HEAD = 60  # lines that may stand before the header
_END = "\x00end"
_TOTAL = re.compile(r"((grand |sub-?)?totals?|sum)( (acres|ha|hectares|area|fires))?( ?\(.*\))?:?", re.IGNORECASE)

csv.field_size_limit(max(csv.field_size_limit(), 2**26))  # A cell may hold a whole perimeter.


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _find_header(lines: list[str], is_wanted: Callable[[str], bool]) -> tuple[int, str]:
    """The header's line and the separator: the line that names a wanted field, and is as wide as those below it."""
    best = (False, False, 0, 0)
    found = (0, ",")
    for separator in _SEPARATORS:
        rows = [_cells(line[:100_000], separator) for line in lines]
        for index, row in enumerate(rows[:_HEAD]):
            widths = Counter(len(below) for below in rows[index + 1 : index + 11] if any(below))
            fits = not widths or abs(widths.most_common(1)[0][0] - len(row)) <= 1
            names = [cell for cell in row if cell and not written(cell)]
            score = (any(map(is_wanted, names)), fits and len(row) > 1, len(names), -index)
            if names and score > best:
                best = score
                found = (index, separator)
    return found


def _with_point(cell: str) -> str:
    """`1.300,5 ha` as `1300.5 ha`, so that the reply reads as the file did."""
    number = written(cell) if "," in cell or "." in cell else None
    if number is None or "comma" not in number.values:
        return cell
    return re.sub(r"[\d.,]*\d", lambda digits: digits[0].replace(".", "").replace(",", "."), cell)


class Table(Layer):
    media_type = "text/csv"

    def __init__(self, text: str, is_wanted: Callable[[str], bool], decimal: Decimal | None) -> None:
        self._data = text.encode(errors="replace")
        self.decimal = decimal
        self.notes = []
        self.broken = {}
        head = list(islice(self._lines(), _HEAD + 10))
        self._skipped, self._separator = _find_header(head, is_wanted)
        self._header = header = _cells(head[self._skipped], self._separator)
        width = named = max((i + 1 for i, name in enumerate(header) if name), default=0)
        self.count = 0
        sample = list[str]()
        for row in self._records():
            used = max(i + 1 for i, cell in enumerate(row) if cell)
            if used > len(header):
                self.broken[self.count] = (
                    f"The row has {used} cells and the header {len(header)}, so they may have shifted."
                )
            if _TOTAL.fullmatch(next(filter(None, row))):
                self.broken[self.count] = "The row is a total, not a fire."
            width = max(width, used)
            self.count = self.count + 1
            check_size(self.count, width)
            sample += row if len(sample) < 20_000 else []
        if not self.count and any(map(written, header)):
            raise UnreadableError(
                "The file is one line, with its records in the header. With curl, send it by --data-binary, not -d."
            )
        self.names = [name or f"column_{i + 1}" for i, name in enumerate(header[:named] + [""] * (width - named))]
        if self._separator != ",":
            shown = decimal_mark(number for number in map(written, set(sample)) if number and not number.unit)
            self.usual_decimal = None if shown == "both" else shown

    def _lines(self) -> Iterator[str]:
        with io.TextIOWrapper(io.BytesIO(self._data), encoding="utf-8", newline="") as lines:
            yield from lines

    def _records(self) -> Iterator[list[str]]:
        # If the last line ends up inside a cell, a quotation mark was never closed.
        lines = chain(islice(self._lines(), self._skipped + 1, None), [_END])
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True)
        began = 0
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise UnreadableError(
                        f"A quotation mark on line {self._skipped + began + 2} is never closed: "
                        f"{quote(cells[-1][: -len(_END)], 30)}. "
                        "Close it, or download the file again."
                    )
                return
            row = [cell.strip() for cell in cells]
            began = reader.line_num
            if any(row) and row != self._header:
                yield row

    def rows(self, names: Sequence[str]) -> Iterator[list[Any]]:
        places = [self.names.index(name) for name in names]
        for row in self._records():
            yield [row[place] if place < len(row) else "" for place in places]

    def _comma_columns(self) -> set[int]:
        """The columns whose numbers are read with a decimal comma, by the rule of `Layer.numbers`."""
        if self.decimal or self._separator == ",":
            return set(range(len(self.names))) if self.decimal == "comma" else set()
        shown: list[set[str | None]] = [set() for _ in self.names]
        for row in self._records():
            for marks, cell in zip(shown, row, strict=False):
                if ("," in cell or "." in cell) and (number := written(cell)):
                    marks.add(number.mark)
        return {column for column, marks in enumerate(shown) if (marks - {None} or {self.usual_decimal}) == {"comma"}}

    def write(self, added: Added) -> bytes:
        replaced = set(map(plain_name, added))
        kept = [i for i, name in enumerate(self.names) if plain_name(name) not in replaced]
        commas = self._comma_columns()
        buffer = io.BytesIO()
        with io.TextIOWrapper(buffer, encoding="utf-8", errors="replace", newline="", write_through=True) as out:
            writer = csv.writer(out)
            writer.writerow([*(as_cell(self.names[i]) for i in kept), *added])
            for row, *more in zip(self._records(), *added.values(), strict=True):
                cells = [(_with_point(row[i]) if i in commas else row[i]) if i < len(row) else "" for i in kept]
                writer.writerow(
                    [*map(as_cell, cells), *(as_cell(one) if isinstance(one, str) else one for one in more)]
                )
            return buffer.getvalue()
