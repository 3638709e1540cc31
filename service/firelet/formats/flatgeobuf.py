"""Reads and writes FlatGeobuf."""

from firelet.errors import UnreadableError
from firelet.formats import ogr
from firelet.formats.layer import Added, Reading
from firelet.formats.outgoing import Outgoing

MAGIC = b"fgb\x03fgb"
_LONGEST_HEADER = 2**23


class FlatGeobuf(ogr.OgrLayer):
    format = "fgb"

    def __init__(self, body: bytes, reading: Reading) -> None:
        super().__init__(reading, len(body))
        with ogr.session("FlatGeobuf file") as (pyogrio, folder):
            # A valid header length contains a zero byte. GDAL's other drivers stop at that byte when they search a
            # file for their own keywords, so none of them can claim this file.
            if not 0 < int.from_bytes(body[8:12], "little") < min(len(body), _LONGEST_HEADER):
                raise UnreadableError("The FlatGeobuf file is damaged or cut short. Download it again.")
            (folder / "layer.fgb").write_bytes(body)
            self._load(pyogrio, folder / "layer.fgb", "FlatGeobuf")

    def write(self, added: Added, notes: list[str]) -> bytes:
        """Return the file with the added columns."""
        return write(Outgoing(self, added, self.geometries, self.crs, notes))


def write(outgoing: Outgoing) -> bytes:
    """Return a layer as a FlatGeobuf file."""
    with ogr.session("FlatGeobuf file", "written") as (pyogrio, folder):
        path = folder / "incidents.fgb"
        # A spatial index would put the records in its own order.
        options = {"driver": "FlatGeobuf", "geometry_type": ogr.one_type(outgoing), "SPATIAL_INDEX": "NO"}
        ogr.write(pyogrio, path, outgoing, outgoing.names(), **options)
        return path.read_bytes()
