"""Reads and writes KML and KMZ. Fields are added in place, so folders, styles and images stay as they are."""

import heapq
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, count, repeat
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from firelet.common.text import listed, plain_name
from firelet.errors import UnreadableError
from firelet.formats import encodings, geometry, inner
from firelet.formats.choosing import named
from firelet.formats.containers import Archive, joined, zipped
from firelet.formats.kml_parser import Parser, Placemark
from firelet.formats.layer import Added, Geometry, Kind, Reading, check_size, typed
from firelet.formats.outgoing import Outgoing, as_text
from firelet.formats.spooled import Spool, SpooledLayer

_SCHEMA = "firelet"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_DECLARED = re.compile(r"""\A(\s*<\?xml[^>]*?encoding\s*=\s*["'])([\w.-]+)""")
_NAMES = ("incidentname", "firename", "name", "title")


def _combined_geometry(shapes: list[Geometry]) -> Geometry | None:
    kinds = {shape["type"] for shape in shapes}
    if len(shapes) > 1 and len(kinds) == 1:
        return geometry.checked(
            {"type": f"Multi{kinds.pop()}", "coordinates": [shape["coordinates"] for shape in shapes]}
        )
    return geometry.checked(shapes[0] if len(shapes) == 1 else {"type": "GeometryCollection", "geometries": shapes})


def _attribute(text: str) -> str:
    return quoteattr(_NOT_XML.sub("\ufffd", text))


def _text(cell: Any) -> str:
    return escape(_NOT_XML.sub("\ufffd", as_text(cell)), {"\r": "&#13;"})


def _declarations(fields: Iterable[tuple[str, Kind]], prefix: str = "") -> str:
    # KML's int has 32 bits, which a time in milliseconds does not fit.
    types = {"real": "double", "integer": "double"}
    return "".join(
        f'<{prefix}SimpleField name={_attribute(name)} type="{types.get(kind, "string")}"/>\n' for name, kind in fields
    )


def _data(
    attributes: Iterable[str], cells: Iterable[Any], schema_url: str | None, holder: str = "Placemark", prefix: str = ""
) -> str:
    """Write cells as elements, wrapped in whichever parent elements the `holder` does not have yet.

    GDAL ignores a placemark's Data once it has SchemaData. So a placemark with Data of its own gets more Data, as does
    one that has no schema to refer to.
    """
    texts = zip(attributes, ("" if cell is None else _text(cell) for cell in cells), strict=True)
    if holder == "ExtendedData" or (holder == "Placemark" and schema_url is None):
        data = "".join(
            f"<{prefix}Data name={name}><{prefix}value>{text}</{prefix}value></{prefix}Data>" for name, text in texts
        )
    else:
        data = "".join(f"<{prefix}SimpleData name={name}>{text}</{prefix}SimpleData>" for name, text in texts if text)
        if holder == "Placemark":
            data = f"<{prefix}SchemaData schemaUrl={_attribute(schema_url or '')}>{data}</{prefix}SchemaData>"
    return f"<{prefix}ExtendedData>{data}</{prefix}ExtendedData>" if holder == "Placemark" else data


class Kml(SpooledLayer):
    format = "kml"
    has_geometry = True

    def __init__(self, body: bytes, reading: Reading) -> None:
        super().__init__(reading, len(body))
        self._data = self._as_utf8(body, reading)
        self._archive: tuple[Archive, str] | None = None
        self._shapes = Spool()
        # For each record, this has the offset where added fields go, the element that holds them, and its prefix.
        self._insertion_points: list[tuple[int, str, str]] = []
        marks = Spool()
        folders: dict[str, dict[str, None]] = {}  # the names of the fields in each folder
        seen = count(1)

        def take(mark: Placemark) -> None:
            names = folders.setdefault(mark.folder, {})
            if not mark.values.keys() <= names.keys():
                names |= dict.fromkeys(mark.values)
                names |= dict.fromkeys(map(".".join, inner.paths("description", mark.values.get("description"))))
            check_size(next(seen), len(names))
            marks.append(mark)

        self._outline = Parser(self._data, take).outline
        self.is_untyped = not self._outline.kinds
        chosen = self._choose(folders, reading)
        places: dict[str, int] = {}
        for mark in marks:
            if mark.folder in chosen:
                self._keep(mark, places)
        self.names = list(places)
        self.kinds = self._outline.kinds
        check_size(0, len(self.names))
        if self._outline.links and not self.count:
            raise UnreadableError(
                "The KML has only a link to its data, which is not followed. Download what it links to."
            )
        if self._outline.links:
            self.notes.append("The KML links to more data, which was not fetched, so fires may be missing.")

    def _as_utf8(self, body: bytes, reading: Reading) -> bytes:
        declared = _DECLARED.match(encodings.beginning(body))
        stated = reading.encoding or (declared[2] if declared else "utf-8")
        is_unicode = plain_name(stated).startswith("utf")
        if plain_name(stated) == "utf8" and encodings.is_utf8(body) and not body[:1].isspace():
            return body
        text, note = encodings.decode_noting(body, None if is_unicode else stated)
        self.notes += [note] if note else []
        return _DECLARED.sub(r"\1UTF-8", text).lstrip().encode(errors="replace")

    def _choose(self, folders: dict[str, dict[str, None]], reading: Reading) -> list[str]:
        """Choose every folder that has sizes, since fires are often in several folders and a legend in another."""
        if reading.layer:
            return [named(list(folders), reading.layer, "folder")]
        chosen = [folder for folder, names in folders.items() if any(map(reading.is_wanted, names))] or list(folders)
        if others := [folder for folder in folders if folder not in chosen]:
            self.notes.append(f"The folders {listed(others)} have no sizes, and were left as they are.")
        return chosen

    def _keep(self, mark: Placemark, places: dict[str, int]) -> None:
        values: dict[str, Any] = dict(mark.values)
        for name, text in mark.values.items():
            places.setdefault(name, len(places))
            if kind := self._outline.kinds.get(name):
                with suppress(ValueError):
                    values[name] = typed(text, kind)
        self._add([values.get(name) for name in places])
        self._shapes.append(_combined_geometry(mark.shapes))
        self._insertion_points.append((mark.place, sys.intern(mark.holder), sys.intern(mark.prefix)))

    def keep_in(self, archive: Archive, name: str) -> None:
        """Make `write` return the whole archive that this KML file came in."""
        self._archive = (archive, name)
        self.format = "kmz"

    def geometries(self) -> Iterator[Geometry | None]:
        """Yield each placemark's geometry, or None."""
        return iter(self._shapes)

    def read_back(self, added: Added) -> Added:
        """A field that is empty in every record appears in no placemark, so it is restored here."""
        present = {column.name: column for column in super().read_back(added)}
        return [
            present.get(expected.name) or replace(expected, values=[typed(None, expected.kind)] * self.count)
            for expected in added
        ]

    def _place_for_schema(self) -> tuple[int, str] | None:
        """Return where a new schema can go, unless it would hide the file's own fields or GDAL would not find it."""
        outline = self._outline
        is_kmz_with_folders = self._archive is not None and outline.containers > 1
        return None if outline.has_extended_data or outline.schemas or is_kmz_with_folders else outline.document

    def _edits(self, added: Added) -> Iterator[tuple[int, int, str]]:
        """Return the edits in file order. Each has the start and end of the bytes to replace, and the new text."""
        fields = [(column.name, column.kind) for column in added]
        names = frozenset(name for name, _ in fields)
        edits = [(at, at, _declarations(fields, prefix)) for at, prefix in self._outline.schemas]
        if any(_attribute(name).encode() in self._data for name in names):  # The file has been scored before.
            edits += [(start, end, "") for start, end in Parser(self._data, lambda _: None, names).outline.fields]
        schema_url = self._outline.schema_url
        if new_schema := self._place_for_schema():
            at, prefix = new_schema
            declared = _declarations(fields, prefix)
            edits.append((at, at, f'<{prefix}Schema name="{_SCHEMA}" id="{_SCHEMA}">\n{declared}</{prefix}Schema>\n'))
            schema_url = f"#{_SCHEMA}"
        attributes = [_attribute(name) for name, _ in fields]
        records = zip(self._insertion_points, *(column.values for column in added), strict=True)
        values = ((at, at, _data(attributes, cells, schema_url, *where)) for (at, *where), *cells in records)
        return heapq.merge(sorted(edits), values)

    def _pieces(self, added: Added) -> Iterator[bytes]:
        done = 0
        for start, end, text in self._edits(added):
            yield self._data[done:start] + text.encode()
            done = max(done, end)
        yield self._data[done:]

    def write(self, added: Added, notes: list[str]) -> bytes:
        """Return the KML or KMZ file with the added fields."""
        if not self._outline.schema_url and not self._place_for_schema():
            notes.append("This KML cannot declare types, so a GIS reads the added fields as text. f=gpkg has numbers.")
        if self._archive is None:
            return joined(self._pieces(added))
        archive, kml_name = self._archive
        return zipped(
            (name, self._pieces(added) if name == kml_name else [archive.read(name)]) for name in archive.names
        )


def _coordinates(positions: Iterable[list[float]]) -> str:
    return f"<coordinates>{' '.join(','.join(map(repr, position[:3])) for position in positions)}</coordinates>"


def _shape(shape: Geometry) -> str:
    kind = shape["type"]
    if kind in ("Point", "LineString"):
        return f"<{kind}>{_coordinates(geometry.positions(shape))}</{kind}>"
    if kind == "Polygon":
        sides = chain(["outer"], repeat("inner"))
        rings = (
            f"<{side}BoundaryIs><LinearRing>{_coordinates(ring)}</LinearRing></{side}BoundaryIs>"
            for side, ring in zip(sides, shape["coordinates"], strict=False)
        )
        return f"<Polygon>{''.join(rings)}</Polygon>"
    parts = shape.get("geometries") or [{"type": kind[5:], "coordinates": part} for part in shape["coordinates"]]
    return f"<MultiGeometry>{''.join(map(_shape, parts))}</MultiGeometry>"


def _document_pieces(outgoing: Outgoing) -> Iterator[bytes]:
    names = outgoing.names()
    label = next(
        (index for wanted in _NAMES for index, name in enumerate(names) if plain_name(name).endswith(wanted)), None
    )
    yield (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
        "<name>incidents</name>\n"  # With a folder in it, GDAL would not find the schema of a KMZ.
        f'<Schema name="{_SCHEMA}" id="{_SCHEMA}">\n{_declarations(zip(names, outgoing.kinds, strict=True))}</Schema>\n'
    ).encode()
    attributes = list(map(_attribute, names))
    for row, shape in zip(outgoing.rows(), outgoing.in_degrees(), strict=True):
        name = "" if label is None or row[label] is None else f"<name>{_text(row[label])}</name>"
        data = _data(attributes, row, f"#{_SCHEMA}")
        yield f"<Placemark>{name}{data}{_shape(shape) if shape else ''}</Placemark>\n".encode()
    yield b"</Document></kml>\n"


def write(outgoing: Outgoing) -> bytes:
    """Return a layer as KML."""
    return joined(_document_pieces(outgoing))


def write_zipped(outgoing: Outgoing) -> bytes:
    """Return a layer as KMZ."""
    return zipped([("doc.kml", _document_pieces(outgoing))])
