"""Recognises formats that Firelet does not read, so that the error can say what the file is."""

import re

from firelet.common.text import listed, quote
from firelet.errors import UnreadableError
from firelet.formats import server_errors

_REMEDY = "Send GeoJSON, CSV, a GeoPackage, a zipped Shapefile, FlatGeobuf, KML or an Excel workbook."
_BINARY = {
    rb"PAR1": "Parquet",
    rb"ARROW1|FEA1": "Arrow (Feather)",
    rb"%PDF": "a PDF document",
    rb"\x89PNG": "a PNG image",
    rb"\xff\xd8\xff": "a JPEG image",
    rb"GIF8[79]a": "a GIF image",
    rb"II[*+]\x00|MM\x00[*+]": "a TIFF image or raster",
    rb"CDF[\x01\x02\x05]|\x89HDF": "NetCDF or HDF",
    rb"GRIB...[\x01\x02]": "GRIB",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"BZh\d1AY": "compressed with bzip2",
    rb"\xfd7zXZ": "compressed with xz",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb".{257}ustar[\x00 ]": "a tar archive",
    rb"PMTiles\x03": "PMTiles",
    rb"\x00\x01\x00\x00Standard (Jet|ACE)": "an Access database",
    rb"\{\\rtf": "an RTF document",
    rb"\x00\x00\x27\x0a": "the .shp or .shx of a Shapefile, alone. Zip it with its .dbf, .shx and .prj",
    rb"[\x03\x30\x83\x8b].[\x01-\x0c][\x01-\x1f]...\x00": "a dBASE table (.dbf), alone. Zip it with its .shp and .shx",
}
_XML = {
    "html": "HTML, perhaps a web page saved in place of the data",
    "rss": "RSS or GeoRSS",
    "feed": "Atom or GeoRSS",
    "featurecollection": "GML, perhaps from a WFS, which gives GeoJSON with outputFormat=application/json",
    "gpx": "GPX",
    "alert": "a CAP alert",
    "ogrvrtdatasource": "a VRT file, which only points at other files",
    "wfs_capabilities": "the description of a WFS, not its features",
    "workbook": "an Excel 2003 XML spreadsheet",
    "svg": "an SVG image",
}
_ROOT = re.compile(r"<(?![?!])(?:[\w.-]+:)?([\w.-]+)")
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)


def refusal(kind: str) -> UnreadableError:
    """Return the error for a file of a kind that is not read."""
    return UnreadableError(f"The file is {kind}. {_REMEDY}", code="unsupported-file")


def binary_kind(body: bytes) -> str | None:
    """Return what a file is by its first bytes, if that is known."""
    return next((kind for pattern, kind in _BINARY.items() if re.match(pattern, body, re.DOTALL)), None)


def xml_root(head: str) -> str | None:
    """Return the name of the first element, in lower case, if the text is XML or HTML."""
    if not head.lstrip().startswith("<"):
        return None
    if re.match(r"\s*<!doctype html", head, re.IGNORECASE):
        return "html"
    element = _ROOT.search(_COMMENT.sub("", head))
    return element[1].lower() if element else ""


def xml_refusal(root: str, head: str) -> UnreadableError:
    """Return the error for an XML file that holds no layer."""
    if root.endswith("exceptionreport") and (error := server_errors.from_xml(head)):
        return UnreadableError(
            f"The file is not a layer but a server's error reply: {error}. {error.remedy}", code="upstream-error"
        )
    if root in ("head", "body", "div", "table", "p", "meta", "title", "script", "h1"):
        root = "html"
    return refusal(_XML.get(root, f"XML with the root element {quote(root)}"))


def archive_refusal(names: list[str]) -> UnreadableError:
    """Return the error for a ZIP archive that holds no layer."""
    for sign, kind in {".gdbtable": "a File Geodatabase", "word/": "a Word document", "ppt/": "a presentation"}.items():
        if any(sign in name for name in names):
            return refusal(kind)
    return refusal(f"a ZIP archive with no layer in it, but {listed(names) or 'nothing'}")
