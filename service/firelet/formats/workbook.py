"""Reads Excel and OpenDocument workbooks, and writes Excel workbooks."""

import io
import json
import math
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import partial
from itertools import chain, islice
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any

import xlsxwriter

from firelet.errors import TooLargeError, UnreadableError
from firelet.formats import headers, percentages, signatures
from firelet.formats.choosing import choose
from firelet.formats.containers import MAX_UNPACKED, Archive, too_much
from firelet.formats.layer import Added, Layer, Reading, check_size
from firelet.formats.outgoing import Outgoing, as_text, distinct_names
from firelet.formats.percentages import OpenDocumentCells, Percentage
from firelet.formats.spooled import Spool, SpooledLayer

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LONGEST_TEXT = 32_767
_MOST_COLUMNS = 16_384


def is_workbook(archive: Archive) -> bool:
    """Return whether a ZIP archive is a workbook of Excel or OpenDocument."""
    if "mimetype" in archive.names:
        return b"spreadsheet" in archive.read("mimetype")
    return any(name.lower() in ("xl/workbook.xml", "xl/workbook.bin") for name in archive.names)


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return datetime.fromisoformat(value[0]) if "T" in value[0] else date.fromisoformat(value[0])
    return None if value == "" else value


def _sheets(body: bytes, percent_cells: OpenDocumentCells) -> dict[str, Spool]:
    sheets: dict[str, Spool] = {}
    percent_columns: Iterator[tuple[range, ...]] = iter(())
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_child.py"))]
    with TemporaryFile() as source:
        source.write(body)
        source.seek(0)
        with subprocess.Popen(command, stdin=source, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            assert child.stdout
            size = 0
            for line in iter(partial(child.stdout.readline, MAX_UNPACKED + 1), b""):
                size += len(line)
                if size > MAX_UNPACKED:
                    child.kill()
                    raise too_much()
                if not line.endswith(b"\n"):
                    break
                entry = json.loads(line)
                if isinstance(entry, list):
                    row = percentages.as_shown(list(map(_cell, entry)), next(percent_columns))
                    next(reversed(sheets.values())).append(row)
                elif "error" in entry:
                    raise UnreadableError(f"The Excel workbook cannot be read: {entry['error']}. Save it as .xlsx.")
                else:
                    sheets[entry["sheet"]] = Spool()
                    percent_columns = percent_cells.columns_by_row(entry["sheet"])
    if child.returncode:
        raise TooLargeError("The workbook is damaged, or takes over 1 GB to open, which is the limit. Save it as CSV.")
    return sheets


class Sheet(SpooledLayer):
    format = "xlsx"

    def __init__(self, sheets: dict[str, Spool], name: str, reading: Reading, nbytes: int) -> None:
        super().__init__(reading, nbytes)
        self._sheets = sheets
        self._name = name
        head = [_texts(row) for row in islice(sheets[name], headers.TITLE_LINES + 10)]
        scores = [
            headers.score(row, [len(below) for below in head[i + 1 : i + 11] if below], i, reading.is_wanted)
            for i, row in enumerate(head[: headers.TITLE_LINES])
        ]
        self._header_row = scores.index(max(scores)) if scores else 0
        header = head[self._header_row] if head else []
        self._row_numbers: list[int] = []
        width = 0
        for number, row in islice(enumerate(sheets[name]), self._header_row + 1, None):
            if any(cell is not None and str(cell).strip() for cell in row) and row != header:
                if headers.is_total(row):
                    self.broken[self.count] = headers.TOTAL
                width = max(width, len(row))
                self._row_numbers.append(number)
                self._add(row)
        self.names = headers.names(header, width)
        check_size(0, len(self.names))

    def _scored(self, added: Added) -> Iterator[list[Any]]:
        """Yield every row of the sheet with the added fields. A field that already has a column is written there."""
        names = self.names + [column.name for column in added if column.name not in self.names]
        places = [names.index(column.name) for column in added]
        records = dict(zip(self._row_numbers, range(self.count), strict=True))
        for number, row in enumerate(self._sheets[self._name]):
            if number == self._header_row or number in records:
                row = row + [None] * (len(names) - len(row))
                for place, column in zip(places, added, strict=True):
                    row[place] = column.values[records[number]] if number in records else column.name
            yield row

    def write(self, added: Added, notes: list[str]) -> bytes:
        """Return the workbook with the added columns in this sheet."""
        notes.append("The workbook comes back with the values of its cells, without their formulas and formatting.")
        sheets: dict[str, Iterable[list[Any]]] = {**self._sheets, self._name: self._scored(added)}
        return _write(sheets, notes)


def _texts(row: list[Any]) -> list[str]:
    return ["" if cell is None else " ".join(str(cell).split()) for cell in row]


def read(body: bytes, reading: Reading, archive: Archive | None) -> Layer:
    """Open the sheet of a workbook that is asked for, or that has the fires."""
    if archive is None and "WordDocument".encode("utf-16-le") in body:
        raise signatures.refusal("a Word document")
    sheets = _sheets(body, OpenDocumentCells(archive))
    nbytes = archive.nbytes if archive else len(body)
    filled = [name for name, rows in sheets.items() if any(rows)]
    if not filled:
        raise UnreadableError("The workbook is empty. Send one with a row for each fire.")
    layer = choose({name: partial(Sheet, sheets, name, reading, nbytes) for name in filled}, reading, "sheet")
    layer.has_percent_cells = percentages.has_excel_format(body, archive)
    return layer


def _write_cell(sheet: Any, row: int, column: int, cell: Any, formats: dict[type, Any]) -> bool:
    """Write a cell by its own type, so that no text becomes a formula or a link. Return whether all of it fitted."""
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, Percentage) and math.isfinite(cell.share):
        sheet.write_number(row, column, cell.share, formats[Percentage])
    elif (isinstance(cell, float) and math.isfinite(cell)) or (isinstance(cell, int) and abs(cell) < 10**15):
        sheet.write_number(row, column, cell)
    elif isinstance(cell, date) and cell.year > 1900 and getattr(cell, "tzinfo", None) is None:
        sheet.write_datetime(row, column, cell, formats[type(cell)])
    elif cell is not None and cell != "":
        text = as_text(cell)
        if text.startswith("<r>") and text.endswith("</r>"):  # The library would take this for its own markup.
            text += " "
        sheet.write_string(row, column, text)
        return len(text) <= _LONGEST_TEXT
    return True


def _write(sheets: dict[str, Iterable[list[Any]]], notes: list[str]) -> bytes:
    out = io.BytesIO()
    cut = 0
    with TemporaryDirectory(prefix="firelet-") as folder:
        book = xlsxwriter.Workbook(out, {"constant_memory": True, "tmpdir": folder})
        book.set_properties({"created": datetime(2000, 1, 1)})  # The same request gives the same bytes.
        formats: dict[type, Any] = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
            Percentage: book.add_format({"num_format": "0.0%"}),
        }
        titles = distinct_names([re.sub(r"[][:*?/\\]|^'|'$", "_", name) for name in sheets], [], [], 31)
        for title, rows in zip(titles, sheets.values(), strict=True):
            sheet = book.add_worksheet(title.strip("'") or None)
            sheet.set_column(0, _MOST_COLUMNS - 1, 19)  # A date in a narrower column shows as ####.
            for number, row in enumerate(rows):
                cut += sum(not _write_cell(sheet, number, i, cell, formats) for i, cell in enumerate(row))
        book.close()
    if cut:
        notes.append(f"{cut:,} texts were cut to the {_LONGEST_TEXT:,} characters that a workbook's cell holds.")
    return out.getvalue()


def write(outgoing: Outgoing) -> bytes:
    """Return a layer as a new Excel workbook."""
    return _write({"incidents": chain([outgoing.names()], outgoing.rows())}, outgoing.notes)
