"""Reads and writes GeoPackages. An upload is edited as an SQLite database, which keeps its other layers and styles."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from firelet.errors import UnreadableError
from firelet.formats import gis, ogr, signatures
from firelet.formats.choosing import choose
from firelet.formats.containers import MAX_UNPACKED, too_much
from firelet.formats.layer import Added, Kind, Layer, Reading
from firelet.formats.outgoing import Outgoing, distinct_names
from firelet.formats.spooled import BinaryLayer

SQLITE = b"SQLite format 3\x00"
_MOST_STEPS = 3_000  # A step is 100,000 SQLite instructions. Without a limit, a view could run for ever.
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_KINDS: dict[str, Kind] = {
    "BOOL": "boolean", "INT": "integer", "REAL": "real", "DOUBLE": "real", "FLOAT": "real", "DATETIME": "datetime",
    "DATE": "date",
}  # fmt: skip


def _identifier(name: object) -> str:
    return '"' + str(name).replace('"', '""') + '"'


@contextmanager
def _temporary_copy(body: bytes) -> Iterator[Path]:
    with TemporaryDirectory(prefix="firelet-") as folder:
        path = Path(folder, "layer.gpkg")
        path.write_bytes(body)
        yield path


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    """Open the database with a connection that cannot open any other file."""
    steps = count()
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.text_factory = lambda data: data.decode(errors="replace")
            database.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, 2**26)
            database.set_progress_handler(lambda: next(steps) > _MOST_STEPS, 100_000)
            database.execute("PRAGMA trusted_schema = OFF")
            database.execute("PRAGMA journal_mode = OFF")
            database.execute("PRAGMA synchronous = OFF")
            yield database
    except (sqlite3.Error, UnicodeError, MemoryError) as error:
        raise UnreadableError(f"The GeoPackage cannot be read: {str(error)[:200]}. Export it again.") from None


def _shape(blob: Any) -> bytes | None:
    """Return the well-known binary that follows GeoPackage's own header."""
    if not isinstance(blob, bytes) or len(blob) < 8 or not blob.startswith(b"GP"):
        return None
    return blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]


def _cell(value: Any, kind: Kind) -> Any:
    if isinstance(value, bytes):
        return value.hex()
    if kind == "boolean" and value in (0, 1):
        return bool(value)
    return ogr.moment(value, kind) if kind in ("date", "datetime") else value


class GeoPackage(BinaryLayer):
    format = "gpkg"

    def __init__(self, body: bytes, table: str, reading: Reading) -> None:
        super().__init__(reading, len(body))
        self._body = body
        self._table = table
        self._ids: list[int] = []
        with _temporary_copy(body) as path, _opened(path) as database:
            shape = self._read_projection(database)
            columns = database.execute("SELECT name, type, pk FROM pragma_table_info(?)", [table]).fetchall()
            for name, declared, is_key in columns:
                if name.casefold() != str(shape).casefold() and not (is_key and name.casefold() == "fid"):
                    self.kinds[name] = next((kind for word, kind in _KINDS.items() if word in declared.upper()), "text")
            self.names = list(self.kinds)
            matching_tables = database.execute("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?", [table])
            self._is_table = bool(matching_tables.fetchone())
            self._read_rows(database, shape)

    def _read_projection(self, database: sqlite3.Connection) -> str | None:
        """Set `crs`, and return the name of the geometry column."""
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_geometry_columns'").fetchone():
            self.has_geometry = False
            return None
        description = database.execute(
            "SELECT column_name, organization, organization_coordsys_id, definition FROM gpkg_geometry_columns "
            "LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?",
            [self._table],
        ).fetchone()
        self.has_geometry = description is not None
        if description is None:
            return None
        column, authority, code, definition = description
        if str(authority).upper() in ("EPSG", "ESRI"):
            self.crs = f"{authority}:{code}"
        elif "[" in str(definition) and "Undefined" not in definition:
            self.crs = str(definition)
        return str(column)

    def _read_rows(self, database: sqlite3.Connection, shape: str | None) -> None:
        first = ["_rowid_" if self._is_table else "0", _identifier(shape) if shape else "NULL"]
        query = f"SELECT {', '.join([*first, *map(_identifier, self.names)])} FROM {_identifier(self._table)}"
        kinds = list(self.kinds.values())
        size = 0
        for number, blob, *cells in database.execute(f"{query} ORDER BY 1" if self._is_table else query):
            size += sum(len(cell) for cell in (blob, *cells) if isinstance(cell, str | bytes))
            if size > MAX_UNPACKED:
                raise too_much()
            self._ids.append(number)
            self._add(list(map(_cell, cells, kinds)))
            self.shapes.append(_shape(blob))

    def write(self, added: Added, notes: list[str]) -> bytes:
        """Return the GeoPackage with the added columns in its table."""
        if not self._is_table:
            notes.append("The layer is a view, which cannot take fields, so it comes back alone and as a table.")
            return write(Outgoing(self, added, self.geometries, self.crs, notes))
        table = _identifier(self._table)
        with _temporary_copy(self._body) as path, _opened(path) as database:
            # Triggers would run the file's own code, and a spatial index's triggers call functions that SQLite lacks.
            triggers = database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
            database.execute("BEGIN")
            for name, _ in triggers:
                database.execute(f"DROP TRIGGER {_identifier(name)}")
            for column in added:
                if column.name.casefold() not in map(str.casefold, self.names):
                    kind = "TEXT" if column.kind == "text" else "REAL"
                    database.execute(f"ALTER TABLE {table} ADD COLUMN {_identifier(column.name)} {kind}")
            changes = ", ".join(f"{_identifier(column.name)} = ?" for column in added)
            rows = zip(*(column.values for column in added), self._ids, strict=True)
            database.executemany(f"UPDATE {table} SET {changes} WHERE _rowid_ = ?", rows)
            for _, source in triggers:
                database.execute(source)
            database.execute("COMMIT")
            return path.read_bytes()


def read(body: bytes, reading: Reading) -> Layer:
    """Open the layer of a GeoPackage that is asked for, or that has the fires."""
    with _temporary_copy(body) as path, _opened(path) as database:
        if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_contents'").fetchone():
            raise signatures.refusal("an SQLite database that is not a GeoPackage")
        gis.require("pyogrio", "A GeoPackage")
        query = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes') LIMIT 1000"
        tables = [str(name) for (name,) in database.execute(query) if name != "layer_styles"]
    if not tables:
        raise signatures.refusal("a GeoPackage with no vector layer")
    return choose({table: partial(GeoPackage, body, table, reading) for table in tables}, reading, "layer")


def write(outgoing: Outgoing) -> bytes:
    """Return a layer as a new GeoPackage."""
    names = outgoing.names()
    key, shape = distinct_names(["fid", "geom"], names, [])
    with ogr.session("GeoPackage", "written") as (pyogrio, folder):
        path = folder / "incidents.gpkg"
        ogr.write(
            pyogrio,
            path,
            outgoing,
            names,
            driver="GPKG",
            layer="incidents",
            geometry_type=ogr.one_type(outgoing),
            dataset_options={"VERSION": "1.2"},  # Older programs warn of later versions.
            layer_options={"FID": key, "GEOMETRY_NAME": shape},
        )
        return path.read_bytes()
