"""Reads a workbook from standard input, and writes its cells as lines of JSON.

This runs as a separate process, and imports nothing from the package. A small workbook can name a cell so far out that
the reader asks for hundreds of gigabytes and aborts. In a separate process, that cannot bring the service down.
"""

import datetime
import io
import json
import sys
from contextlib import suppress
from typing import Any

MOST_MEMORY = 2**30


def _plain(cell: Any) -> Any:
    if isinstance(cell, datetime.date):
        return [cell.isoformat()]
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return int(cell)
    if isinstance(cell, str) and cell[:1] == cell[-1:] == "\n":  # GDAL indents the XML of each text in an .ods.
        return cell.strip()
    return cell if isinstance(cell, str | int | float) else str(cell)


def main() -> None:
    """Print a workbook's rows as lines of JSON, under limits on this process's memory and time."""
    with suppress(ImportError, ValueError, OSError):  # Not every system has the limit.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                print(json.dumps({"sheet": about.name}))
                margin = [""] * (sheet.start or (0, 0))[1]
                for row in sheet.iter_rows() if sheet.start else ():
                    cells = [*margin, *map(_plain, row)]
                    while cells and cells[-1] == "":
                        cells.pop()
                    print(json.dumps(cells))
    except CalamineError as error:
        print(json.dumps({"error": str(error)[:200]}))


if __name__ == "__main__":
    main()
