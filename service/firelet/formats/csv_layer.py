"""Reads CSV with any usual separator, skipping title lines and empty rows, and writes it as UTF-8 with commas."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from firelet.common.lazy import lazy
from firelet.common.text import as_cell, decimal_mark, quote, written
from firelet.errors import UnreadableError
from firelet.formats import headers
from firelet.formats.headers import NO_HEADER
from firelet.formats.layer import Added, Layer, Reading, check_size

_SEPARATORS = ",;\t|"
_HEADER_LINES = 8  # A header whose names contain line breaks may take this many lines.
_END = "\x00end"
_NEEDS_QUOTES = re.compile(r'[",\r\n]|^\s|\s$')
csv.field_size_limit(max(csv.field_size_limit(), 2**26))  # A cell may hold a whole perimeter.


def _first_record(lines: list[str], separator: str) -> tuple[list[str], int]:
    """Return the first record in these lines, and the number of lines that it takes."""
    reader = csv.reader([*lines[:_HEADER_LINES], _END], delimiter=separator, skipinitialspace=True)
    cells = next(reader)
    if cells and cells[-1].endswith(_END):  # A quotation mark was never closed, as can happen in a title.
        return next(csv.reader(lines[:1], delimiter=separator, skipinitialspace=True)), 1
    return cells, reader.line_num


def _find_header(lines: list[str], is_wanted: Callable[[str], bool]) -> tuple[list[str], int, str]:
    """Return the header, the number of lines up to its end, and the separator."""
    lines = [line[:100_000] for line in lines]
    best_score = NO_HEADER
    best_header: tuple[list[str], int, str] = ([], 1, ",")
    for separator in _SEPARATORS:
        for index in range(min(len(lines), headers.TITLE_LINES)):
            whole, taken = _first_record(lines[index:], separator)
            candidates = [(whole, taken)]
            if taken > 1:
                candidates.append(_first_record(lines[index : index + 1], separator))
            for cells, length in candidates:
                below = csv.reader(lines[index + length :], delimiter=separator, skipinitialspace=True)
                row = [" ".join(cell.split()) if length > 1 else cell.strip() for cell in cells]
                score = headers.score(
                    row, [len(row_below) for row_below in islice(below, 10) if any(row_below)], index, is_wanted
                )
                if score > best_score:
                    best_score = score
                    best_header = (row, index + length, separator)
    return best_header


def _quoted(cell: Any) -> str:
    """Quote a cell as `csv` does, and also if it has outer spaces, which some readers would drop."""
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = as_cell(cell)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_csv(names: Iterable[Any], rows: Iterable[Iterable[Any]]) -> bytes:
    """Write UTF-8 with commas. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    out = io.BytesIO()
    for row in chain([names], rows):
        cells = (json.dumps(cell) if isinstance(cell, dict | list | bool) else cell for cell in row)
        line = ",".join(map(_quoted, cells))
        out.write(line.encode(errors="replace") + b"\r\n")
    return out.getvalue()


def _with_decimal_point(cell: str) -> str:
    """Rewrite `1.300,5 ha` as `1300.5 ha`, so that the number keeps its value in a file with decimal points."""
    number = written(cell) if "," in cell or "." in cell else None
    if number is None or "comma" not in number.values:
        return cell
    return re.sub(r"[\d.,]*\d", lambda digits: digits[0].replace(".", "").replace(",", "."), cell)


class Table(Layer):
    format = "csv"
    is_untyped = True

    def __init__(self, text: str, reading: Reading) -> None:
        self._data = text.encode(errors="replace")
        super().__init__(reading, len(self._data))
        head = list(islice(self._lines(), headers.TITLE_LINES + 40))
        self._header, self._skipped, self._separator = _find_header(head, reading.is_wanted)
        width = 0
        sample: list[str] = []
        for row in self._records():
            used = max(i + 1 for i, cell in enumerate(row) if cell.strip())
            if used > len(self._header):
                self.broken[self.count] = (
                    f"The row has {used} cells but the header has {len(self._header)}, so they may have shifted."
                )
            if headers.is_total(row):
                self.broken[self.count] = headers.TOTAL
            width = max(width, used)
            self.count += 1
            check_size(self.count, width)
            if len(sample) < 20_000:
                sample += row
        if not self.count and self._skipped == 1 and any(map(written, self._header)):
            raise UnreadableError(
                "The file is one line, with its records in the header.",
                remedy="With curl, send it by --data-binary, not -d.",
            )
        self.names = headers.names(self._header, width)
        check_size(0, len(self.names))
        if self._separator != ",":
            shown = decimal_mark(number for number in map(written, set(sample)) if number and not number.unit)
            self.usual_decimal = None if shown == "both" else shown

    def _lines(self) -> Iterator[str]:
        with io.TextIOWrapper(io.BytesIO(self._data), encoding="utf-8", newline="") as lines:
            yield from lines

    def _records(self) -> Iterator[list[str]]:
        # If the last line ends up inside a cell, a quotation mark was never closed.
        lines = chain(islice(self._lines(), self._skipped, None), [_END])
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True)
        began = 0
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise UnreadableError(
                        f"A quotation mark on line {self._skipped + began + 1} is never closed: "
                        f"{quote(cells[-1][: -len(_END)], 30)}. "
                        "Close it, or download the file again."
                    )
                return
            began = reader.line_num
            bare = [cell.strip() for cell in cells]
            if any(bare) and bare not in (self._header, ["```"]):
                yield cells

    def rows(self, names: Sequence[str]) -> Iterator[list[Any]]:
        """Yield each record's cells in these fields, as text."""
        places = [self.names.index(name) for name in names]
        for row in self._records():
            yield [row[place].strip() if place < len(row) else "" for place in places]

    @lazy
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

    def cells(self, places: Sequence[int]) -> Iterator[list[Any]]:
        """Yield each record's cells in these columns, with decimal points for decimal commas."""
        commas = self._comma_columns
        for row in self._records():
            row += [""] * (len(self.names) - len(row))
            yield [_with_decimal_point(row[place]) if place in commas else row[place] for place in places]

    def write(self, added: Added, notes: list[str]) -> bytes:
        """Return the table as CSV with the added columns."""
        return as_table(self, added)


def as_table(layer: Layer, added: Added) -> bytes:
    """Write any layer as CSV, without its geometry."""
    kept = layer.kept(added)
    names = [*(layer.names[place] for place in kept), *(column.name for column in added)]
    rows = zip(layer.cells(kept), *(column.values for column in added), strict=True)
    return write_csv(names, ([*cells, *added_cells] for cells, *added_cells in rows))
