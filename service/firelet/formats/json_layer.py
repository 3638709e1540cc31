"""Reads and writes GeoJSON, Esri JSON and JSON lists of records, including files with one record on each line."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from firelet.formats import geometry
from firelet.formats.json_scanner import DECODER, Scanner, Span, encode
from firelet.formats.layer import Added, Geometry, Layer, Reading, check_size
from firelet.formats.spooled import Spool

_CUT_SHORT = "The server that made this layer cut it short"
_TOTALS = ("numberMatched", "totalFeatures", "total", "total_count", "totalCount", "nhits", "count")


def _attributes(record: Any) -> dict[str, Any] | None:
    """Return the object that holds the record's fields. Changing that object changes the record."""
    if not isinstance(record, dict):
        return None
    holder = (
        "properties" if record.get("type") == "Feature" or {"properties", "geometry"} <= record.keys() else "attributes"
    )
    if holder == "attributes" and not isinstance(record.get(holder), dict):
        return record
    if record.get(holder) is None:
        record[holder] = {}
    return record[holder] if isinstance(record[holder], dict) else None


def _crs(holder: Any) -> str | None:
    """Return the projection that a collection or an Esri geometry states."""
    if not isinstance(holder, dict):
        return None
    if isinstance(esri := holder.get("spatialReference"), dict):
        code = esri.get("latestWkid") or esri.get("wkid")
        return f"EPSG:{code}" if code else str(esri.get("wkt") or "") or None
    if isinstance(crs := holder.get("crs"), dict) and isinstance(named := crs.get("properties"), dict):
        return f"EPSG:{named['code']}" if "code" in named else str(named.get("name") or "") or None
    return None


def _cut_short_notes(members: dict[str, Any], count: int) -> list[str]:
    """Return a note if the JSON members beside `count` records say that the server has more."""
    holders = [members, *(member for member in members.values() if isinstance(member, dict))]
    if any(holder.get("exceededTransferLimit") for holder in holders):
        return [f"{_CUT_SHORT} (exceededTransferLimit), so fires are missing."]
    for name in _TOTALS:
        for holder in holders:
            if type(total := holder.get(name)) is int and count < total < 10**15:
                return [f"{_CUT_SHORT} ({name} is {total:,}), so {total - count:,} fires are missing."]
    links = members.get("links") if isinstance(members.get("links"), list) else None
    if any(isinstance(link, dict) and link.get("rel") == "next" for link in links or ()):
        return [f"{_CUT_SHORT} (it links to a next page), so fires may be missing."]
    return []


def note_if_cut_short(layer: Layer, members: dict[str, Any]) -> None:
    """Mark the layer if the JSON members beside its records say that the server has more."""
    if notes := _cut_short_notes(members, layer.count):
        layer.notes += notes
        layer.is_cut_short = True


class Document(Layer):
    """The records that begin at the offset `start` of a text, as a list, an object with `features`, or one feature.

    The text around the records is kept, and written back unchanged.
    """

    def __init__(self, text: str, reading: Reading, start: int = 0) -> None:
        super().__init__(reading, len(text))
        # Each record's text is kept compressed, because the whole text can take four bytes for each letter.
        self._texts = Spool()
        self._names: dict[str, Any] = {}
        self._members: dict[str, Any] = {}
        self._brackets = (b"", b"")
        scanner = Scanner(text, start)
        self._read(scanner)
        self.end = scanner.at
        self.names = list(self._names)
        self._before = text[:start]
        self._after = text[self.end :]

    def _read(self, scanner: Scanner) -> None:
        self.format = "json"
        start = scanner.at
        if scanner.peek() == "[":
            self._brackets = (b"[", b"]")
            self._collect(scanner, scanner.items())
            return
        for name in scanner.names():
            if name == "features" and scanner.peek() == "[":
                self._brackets = (b'"features":[', b"]}")
                self._collect(scanner, scanner.items())
            else:
                self._members[name] = scanner.value()[0]
        if self._members.get("type") in ("Feature", "FeatureCollection") and not scanner.text[:start].strip():
            self.format = "geojson"
        self.crs = _crs(self._members) or self.crs
        if self._brackets[0]:
            note_if_cut_short(self, self._members)
        else:
            self._collect(scanner, iter([Scanner(scanner.text, start).value()]))

    def _collect(self, scanner: Scanner, records: Iterator[tuple[Any, Span]]) -> None:
        for record, (start, end) in records:
            if (attributes := _attributes(record)) is None:
                self.broken[self.count] = "The record is not an object with fields."
            else:
                if not attributes.keys() <= self._names.keys():
                    self._names |= dict.fromkeys(attributes)
                if not self.has_geometry and geometry.from_json(record.get("geometry")):
                    self.has_geometry = True
                    self.crs = _crs(record["geometry"])
            self._texts.append(scanner.text[start:end])
            self.count += 1
            check_size(self.count, len(self._names))

    def _records(self) -> Iterator[Any]:
        return (DECODER.raw_decode(text)[0] for text in self._texts)

    def rows(self, names: Sequence[str]) -> Iterator[list[Any]]:
        """Yield each record's values in these fields, in any letter case."""
        spellings: dict[str, list[str]] = {}
        for name in self.names:  # Records may differ in the letter case of a name.
            spellings.setdefault(name.casefold(), []).append(name)
        others = {name: [spelling for spelling in spellings[name.casefold()] if spelling != name] for name in names}
        for record in self._records():
            fields = _attributes(record) or {}
            yield [
                fields[name]
                if name in fields
                else next((fields[spelling] for spelling in others[name] if spelling in fields), None)
                for name in names
            ]

    def geometries(self) -> Iterator[Geometry | None]:
        """Yield each record's geometry, or None."""
        for record in self._records():
            yield geometry.from_json(record.get("geometry"), self._members) if isinstance(record, dict) else None

    def _opening(self, added: Added) -> bytes:
        """Return the text before the first record. Esri JSON must declare the added fields, or clients hide them."""
        if not self._brackets[1].endswith(b"}"):
            return self._brackets[0]
        members = dict(self._members)
        names = [column.name for column in added]
        if isinstance(fields := members.get("fields"), list):
            members["fields"] = [
                field for field in fields if not (isinstance(field, dict) and str(field.get("name")) in names)
            ]
            for column in added:
                kind: dict[str, Any] = {"type": "esriFieldTypeDouble"}
                if column.kind == "text":
                    kind = {"type": "esriFieldTypeString", "length": max(map(len, ["." * 1000, *column.values]))}
                members["fields"].append({"name": column.name, "alias": column.name, **kind})
        if isinstance(members.get("fieldAliases"), dict):
            members["fieldAliases"] = members["fieldAliases"] | {name: name for name in names}
        separator = b"," if members else b""
        return encode(members)[:-1] + separator + self._brackets[0]

    def _scored(self, added: Added) -> Iterator[bytes]:
        names = [column.name for column in added]
        for record, *added_cells in zip(self._records(), *(column.values for column in added), strict=True):
            if (attributes := _attributes(record)) is not None:
                attributes.update(zip(names, added_cells, strict=True))
            yield encode(record)

    def write(self, added: Added, notes: list[str]) -> bytes:
        """Return the document with the added fields, and all around its records as it was."""
        out = io.BytesIO()
        out.write(self._before.lstrip().encode(errors="replace") + self._opening(added))
        for index, record in enumerate(self._scored(added)):
            out.write(b",\n" + record if index else record)
        out.write(self._brackets[1] + self._after.rstrip().encode(errors="replace"))
        return out.getvalue()


class Lines(Document):
    """A file with one record on each line, with or without the record separator of RFC 8142."""

    def _read(self, scanner: Scanner) -> None:
        self.format = "geojsonl"
        self._separator = b"\x1e" if scanner.text.startswith("\x1e") else b""
        self._collect(scanner, (scanner.value() for _ in iter(scanner.peek, "")))

    def write(self, added: Added, notes: list[str]) -> bytes:
        """Return the records with the added fields, one to a line."""
        out = io.BytesIO()
        out.writelines(self._separator + record + b"\n" for record in self._scored(added))
        return out.getvalue()
