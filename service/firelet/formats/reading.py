"""Reads a file's bytes as a `Layer`. The format is recognised by content, and never by name or declared type."""

from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath

from firelet.errors import InvalidRequestError, TooLargeError, UnreadableError
from firelet.formats import containers, encodings, envelopes, flatgeobuf, geopackage, signatures, workbook
from firelet.formats.choosing import choose
from firelet.formats.containers import MAX_WRAPPINGS, Archive
from firelet.formats.csv_layer import Table
from firelet.formats.kml_layer import Kml
from firelet.formats.layer import Layer, Reading
from firelet.formats.shapefile import Shapefile

_ENDINGS = {
    ".shp", ".kml", ".kmz", ".gpkg", ".fgb", ".geojson", ".json", ".geojsonl", ".geojsons", ".ndjson", ".jsonl",
    ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".zip", ".gz",
}  # fmt: skip


def _from_archive(body: bytes, reading: Reading, wrappings: int) -> Layer:
    archive = Archive(body)
    if workbook.is_workbook(archive):
        return workbook.read(body, reading, archive)
    paths = {name: PurePosixPath(name) for name in archive.names}
    files = [name for name, path in paths.items() if path.suffix.lower() in _ENDINGS]
    if shapes := [name for name in files if paths[name].suffix.lower() == ".shp"]:
        files = shapes
    elif kmls := [name for name in files if paths[name].suffix.lower() == ".kml"]:
        files = kmls
    files = files or [name for name in paths if name.lower().endswith(".txt")]
    if not files:
        raise signatures.archive_refusal(archive.names)

    def opened(name: str, file_reading: Reading) -> Layer:
        if shapes:
            return Shapefile(archive, name, file_reading)
        layer = _read(archive.read(name), file_reading, wrappings)
        if isinstance(layer, Kml):
            layer.keep_in(archive, name)
        return layer

    if len(files) == 1 and not shapes:  # The option `layer` then applies to the file inside the archive.
        return opened(files[0], reading)
    stems = [paths[name].stem for name in files]
    keys = stems if len(set(stems)) == len(stems) else files
    within = replace(reading, layer=None)
    return choose({key: partial(opened, name, within) for key, name in zip(keys, files, strict=True)}, reading, "layer")


def _from_text(body: bytes, reading: Reading) -> Layer:
    head = encodings.beginning(body)
    if (root := signatures.xml_root(head)) == "kml":
        return Kml(body, reading)
    if root is not None:
        raise signatures.xml_refusal(root, head)
    if reading.layer:
        raise InvalidRequestError("layer is given, but the file has no layers or sheets. Remove it.", pointer="/layer")
    text, note = encodings.decode_noting(body, reading.encoding)
    if not text or text.isspace():
        raise UnreadableError("The file is empty. Send a layer or a table with a record for each fire.")
    layer = envelopes.read(text, reading) or Table(text, reading)
    if note:
        layer.notes.append(note)
    return layer


def _read(body: bytes, reading: Reading, wrappings: int) -> Layer:
    if body.startswith((containers.GZIP, *containers.ZIP)) and wrappings == MAX_WRAPPINGS:
        raise TooLargeError(f"The file is packed over {MAX_WRAPPINGS} deep, which is the limit. Unpack it.")
    if body.startswith(containers.GZIP):
        return _read(containers.gunzip(body), reading, wrappings + 1)
    if body.startswith(containers.ZIP):
        return _from_archive(body, reading, wrappings + 1)
    if body.startswith(workbook.OLD_EXCEL):
        return workbook.read(body, reading, None)
    if body.startswith(geopackage.SQLITE):
        return geopackage.read(body, reading)
    if body.startswith(flatgeobuf.MAGIC):
        return flatgeobuf.FlatGeobuf(body, reading)
    if kind := signatures.binary_kind(body):
        raise signatures.refusal(kind)
    if encodings.is_binary(body):
        raise signatures.refusal("in an unknown binary format")
    return _from_text(body, reading)


def read_layer(body: bytes, reading: Reading) -> Layer:
    """Open a file of any known format as a layer of records."""
    layer = _read(body, reading, 0)
    if reading.records_at and layer.format not in ("json", "geojson"):
        raise InvalidRequestError("records_at is given, but the file is not JSON. Remove it.", pointer="/records_at")
    return layer
