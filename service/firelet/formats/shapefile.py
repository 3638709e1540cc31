"""Reads and writes a Shapefile in a ZIP archive."""

import codecs
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from firelet.common.text import listed, quote
from firelet.errors import InvalidRequestError, UnreadableError
from firelet.formats import dbase, encodings, ogr
from firelet.formats.containers import Archive, zipped
from firelet.formats.dbase import LONGEST_TEXT
from firelet.formats.layer import Added, Reading, typed
from firelet.formats.outgoing import Outgoing, as_text, distinct_names

_MAGIC = b"\x00\x00\x27\x0a"
_WHOLE_TEXTS = "whole_texts.txt"  # It holds JSON, but with this ending no GIS mistakes it for a layer.
_MOST_FIELDS = 255


def _scored_files(
    name: str, table: Path, added: Added, numbers: Sequence[int], encoding: str, notes: list[str]
) -> Iterator[tuple[str, Iterable[bytes]]]:
    """Yield the table with the added fields. If any added text is too long for it, also yield a file of whole texts."""
    yield name, dbase.with_fields(table, added, numbers, encoding)
    if renamed := [f"{column.name} is {column.short}" for column in added if column.name != column.short]:
        notes.append(f"A Shapefile's field names have at most ten letters, so {', '.join(renamed)}.")
    long = {
        column.name: {row: text for row, text in enumerate(column.values) if text and len(text.encode()) > LONGEST_TEXT}
        for column in added
        if column.kind == "text"
    }
    if count := sum(map(len, long.values())):
        notes.append(f"{count:,} notes are cut to a Shapefile's {LONGEST_TEXT} bytes. {_WHOLE_TEXTS} has them in full.")
        yield _WHOLE_TEXTS, (piece.encode() for piece in json.JSONEncoder(indent=1).iterencode(long))


class Shapefile(ogr.OgrLayer):
    format = "shp"

    def __init__(self, archive: Archive, name: str, reading: Reading) -> None:
        super().__init__(reading, archive.nbytes)
        self._archive = archive
        self._parts = {
            PurePosixPath(part).suffix.lower(): part for part in archive.names if part[:-4].lower() == name[:-4].lower()
        }
        if missing := [ending for ending in (".dbf", ".shx") if ending not in self._parts]:
            raise UnreadableError(f"The Shapefile {quote(name)} lacks its {' and '.join(missing)}. Zip all its files.")
        with ogr.session("Shapefile") as (pyogrio, folder):
            for ending in (".shp", ".shx", ".dbf"):
                archive.extract(self._parts[ending], folder / f"layer{ending}")
                data = next(archive.pieces(self._parts[ending]), b"")
                if len(data) < 33 or (ending != ".dbf" and not data.startswith(_MAGIC)):
                    raise UnreadableError(f"{quote(self._parts[ending])} is damaged. Export the Shapefile again.")
            self._encoding = self._find_encoding(folder / "layer.dbf", reading.encoding)
            self._numbers = self._load(pyogrio, folder / "layer.shp", "ESRI Shapefile", self._encoding)
        if not self.names:
            raise UnreadableError(f"{quote(self._parts['.dbf'])} is damaged or has no fields. Export it again.")
        if ".prj" in self._parts:
            self.crs = encodings.decode_noting(archive.read(self._parts[".prj"]))[0].strip() or None

    def _find_encoding(self, path: Path, given: str | None) -> str:
        stated = self._archive.read(self._parts[".cpg"])[:40].decode("latin-1") if ".cpg" in self._parts else ""
        stated = re.sub(r"^8859-?", "ISO-8859-", re.sub(r"^(ANSI|OEM) ", "", stated.strip().upper()))
        for name in filter(None, (given, stated)):
            with suppress(LookupError, ValueError):
                codec = codecs.lookup(f"cp{name}" if name.isdigit() else name).name
                if "az".encode(codec) == b"az":
                    return "UTF-8" if codec == "utf-8" else codec.upper().replace("ISO8859", "ISO-8859")
        if given:
            raise UnreadableError(f"The encoding {quote(given)} is not known. Use a name such as cp1250.")
        table = path.read_bytes()
        records = table[int.from_bytes(table[8:10], "little") :]
        is_utf8 = encodings.is_utf8(b" " * 400 + records)
        # Programs that write UTF-8 often leave a code page in the header, and other text is seldom valid UTF-8.
        if (code_page := dbase.code_page(table)) and (records.isascii() or not is_utf8):
            return code_page
        if is_utf8:
            return "UTF-8"
        self.notes.append(
            "The Shapefile names no encoding, and was read as Windows-1252. If that is wrong, give encoding."
        )
        return "CP1252"

    def read_back(self, added: Added) -> Added:
        """Return the added columns that the file already has, with any texts that were cut short made whole."""
        present = [column for column in added if column.short in self.names]
        cells = self.columns(column.short for column in present)
        whole = json.loads(self._archive.read(_WHOLE_TEXTS)) if _WHOLE_TEXTS in self._archive.names else {}
        for column in present:
            for row, text in whole.get(column.name, {}).items():
                cells[column.short][int(row)] = text
        return [
            replace(column, values=[typed(cell, column.kind) for cell in cells[column.short]]) for column in present
        ]

    def write(self, added: Added, notes: list[str]) -> bytes:
        """Return the zipped Shapefile with the added columns."""
        table = self._parts[".dbf"]
        others = ((name, self._archive.pieces(name)) for name in self._parts.values() if name != table)
        with TemporaryDirectory(prefix="firelet-") as folder:
            path = Path(folder, "layer.dbf")
            self._archive.extract(table, path)
            return zipped(chain(others, _scored_files(table, path, added, self._numbers, self._encoding, notes)))


def _one_type(outgoing: Outgoing) -> str:
    kinds, has_height = ogr.geometry_types(outgoing)
    families = {kind if kind.endswith("Point") else kind.removeprefix("Multi") for kind in kinds}
    if len(families) > 1 or "GeometryCollection" in families:
        raise InvalidRequestError(
            f"A Shapefile holds one kind of geometry, but the layer has {', '.join(sorted(kinds))}. Ask for f=gpkg.",
            pointer="/f",
        )
    family = next(iter(families), "Point")
    return f"{family} Z" if has_height else family


def write(outgoing: Outgoing) -> bytes:
    """Return a layer as a new zipped Shapefile."""
    added = outgoing.added
    notes = outgoing.notes
    names = distinct_names(outgoing.own_names, [column.short for column in added], notes, 10)
    if len(names) + len(added) > _MOST_FIELDS:
        raise InvalidRequestError(f"A Shapefile holds {_MOST_FIELDS} fields at most. Ask for f=gpkg.", pointer="/f")
    cut = {
        name
        for row in outgoing.rows()
        for name, cell in zip(outgoing.own_names, row, strict=False)
        if isinstance(cell, str | dict | list) and len(as_text(cell).encode()) > LONGEST_TEXT
    }
    if cut:
        notes.append(
            f"A Shapefile cuts text at {LONGEST_TEXT} bytes, as in {listed(sorted(cut))}. "
            "Ask for f=gpkg to keep the whole text."
        )
    with ogr.session("Shapefile", "written") as (pyogrio, folder):
        options = {"driver": "ESRI Shapefile", "geometry_type": _one_type(outgoing), "encoding": "UTF-8"}
        ogr.write(pyogrio, folder / "incidents.shp", outgoing, names, **options)
        table = folder / "incidents.dbf"
        others = ((path.name, [path.read_bytes()]) for path in sorted(folder.iterdir()) if path != table)
        scored = _scored_files(table.name, table, added, range(outgoing.layer.count), "UTF-8", notes)
        return zipped(chain(others, scored))
