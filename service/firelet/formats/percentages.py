"""Finds a workbook's cells that show 90% and hold 0.9, which the library that reads workbooks does not tell apart."""

import re
from collections.abc import Iterator
from itertools import chain, repeat
from typing import Any, NamedTuple
from xml.parsers import expat

from firelet.errors import UnreadableError
from firelet.formats.containers import Archive

_BUILT_IN = (9, 10)  # Excel's own formats 0% and 0.00%
_XLSX_FORMAT = re.compile(rb'<xf [^>]*numFmtId="(9|10)"|formatCode="[^"]*%')
# In an .xls, the records XF (a font, a format and flags) and FORMAT (a number, a length and a width of letters).
_XLS_STYLE = re.compile(rb"\xe0\x00\x14\x00..(..)(.)", re.DOTALL)
_XLS_FORMAT = re.compile(rb"\x1e\x04..(..)(.)\x00([\x00\x01])", re.DOTALL)
_XLSB_FORMAT, _XLSB_STYLE = 44, 47
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')


class Percentage(str):
    """A cell's text as it is shown, such as `90%`."""

    @property
    def share(self) -> float:
        """The percentage as a fraction of 1."""
        return float(f"{float(self[:-1]) / 100:.15g}")


class _Rows(NamedTuple):
    """A run of equal rows, and their columns that hold percentages."""

    length: int
    columns: tuple[range, ...]


def _is_percent(code: str) -> bool:
    return "%" in _LITERAL.sub("", code)


def _xls_has_format(body: bytes) -> bool:
    formats = set(_BUILT_IN)
    for record in _XLS_FORMAT.finditer(body):
        is_wide = record[3][0]
        code = body[record.end() : record.end() + record[2][0] * (1 + is_wide)]
        if _is_percent(code.decode("utf-16-le" if is_wide else "latin-1", "replace")):
            formats.add(int.from_bytes(record[1], "little"))
    # The flag 4 marks a named style. Excel stores the style Percent whether or not a cell has it.
    used = (int.from_bytes(style[1], "little") for style in _XLS_STYLE.finditer(body) if not style[2][0] & 4)
    return not formats.isdisjoint(used)


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record starts with its type and its length, which are written in groups of seven bits."""
    at = 0
    while at < len(data):
        head = [0, 0]
        for index in (0, 1):
            for place, byte in enumerate(data[at : at + 4]):
                head[index] |= (byte & 0x7F) << 7 * place
                at += 1
                if byte < 0x80:
                    break
        yield head[0], data[at : at + head[1]]
        at += head[1]


def _xlsb_has_format(styles: bytes) -> bool:
    formats, used = set(_BUILT_IN), set()
    for kind, record in _xlsb_records(styles[: 2**22]):
        if kind == _XLSB_FORMAT and _is_percent(record[6:].decode("utf-16-le", "replace")):
            formats.add(int.from_bytes(record[:2], "little"))
        elif kind == _XLSB_STYLE and record[:2] != b"\xff\xff":  # A named style has no parent.
            used.add(int.from_bytes(record[2:4], "little"))
    return not formats.isdisjoint(used)


def has_excel_format(body: bytes, archive: Archive | None) -> bool:
    """Whether an Excel workbook formats any cell as a percentage."""
    if archive is None:
        return _xls_has_format(body)
    if "xl/styles.bin" in archive.names:
        return _xlsb_has_format(archive.read("xl/styles.bin"))
    return "xl/styles.xml" in archive.names and bool(_XLSX_FORMAT.search(archive.read("xl/styles.xml")))


class OpenDocumentCells:
    """The cells of type percentage in an OpenDocument workbook. Any other workbook has none."""

    def __init__(self, archive: Archive | None) -> None:
        self._sheets: dict[str, list[_Rows]] = {}
        self._rows: list[_Rows] = []
        self._column = 0
        if archive is None or "content.xml" not in archive.names:
            return
        content = archive.read("content.xml")
        if b"percentage" not in content:
            return
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.EntityDeclHandler = self._refuse_entities
        try:
            parser.Parse(content, True)
        except (expat.ExpatError, ValueError) as error:
            raise UnreadableError(f"The workbook is damaged: {str(error)[:100]}. Save it again.") from None

    @staticmethod
    def _refuse_entities(*_: Any) -> None:
        raise ValueError("it declares XML entities")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._rows = self._sheets.setdefault(attributes.get("table:name", ""), [])
        elif tag == "table:table-row":
            self._rows.append(_Rows(min(int(attributes.get("table:number-rows-repeated", 1)), 2**30), ()))
            self._column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell") and self._rows:
            columns = range(self._column, self._column + int(attributes.get("table:number-columns-repeated", 1)))
            self._column = columns.stop
            if attributes.get("office:value-type") == "percentage" and columns.start < 2**14:
                self._rows[-1] = self._rows[-1]._replace(columns=(*self._rows[-1].columns, columns))

    def columns_by_row(self, sheet: str) -> Iterator[tuple[range, ...]]:
        """Yield the columns that hold percentages for each row of the sheet, without end."""
        runs = (repeat(rows.columns, rows.length) for rows in self._sheets.get(sheet, ()))
        return chain(chain.from_iterable(runs), repeat(()))


def as_shown(row: list[Any], columns: tuple[range, ...]) -> list[Any]:
    """Replace the shares in these columns of the row with percentages."""
    for run in columns:
        for place in range(len(row))[run.start : run.stop]:
            if type(row[place]) in (int, float):
                row[place] = Percentage(f"{100 * row[place]:.15g}%")
    return row
