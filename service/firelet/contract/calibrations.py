"""A calibration in a request: a shipped one's name, a document, or the name of one that its user keeps."""

from typing import Annotated, TypeAlias

from pydantic import Discriminator, Tag

from firelet.contract.fields import PythonType, Request
from firelet.contract.uploads import FieldName
from firelet.contract.validation import invalid
from firelet.fitting.documents import Calibration, shipped
from firelet.records.text import quote

CalibrationChoice: TypeAlias = Annotated[
    Annotated[FieldName, Tag("[one]")]
    | Annotated[Calibration, Tag("[many]"), PythonType("Mapping[str, Any] | CalibrationResult")],
    Discriminator(lambda value: "[one]" if isinstance(value, str) else "[many]"),
]


def kept_name(request: Request) -> str | None:
    """The name of the calibration that must be fetched for this request, if any."""
    choice = getattr(request, "calibration", None)
    return choice.lower() if isinstance(choice, str) and choice.lower() not in shipped() else None


def chosen(choice: str | Calibration) -> Calibration:
    found = shipped().get(choice.lower()) if isinstance(choice, str) else choice
    if found is None:
        raise invalid(
            "/calibration",
            f"is {quote(choice)}. Use {', '.join(shipped())}, a fitted document, or the name of one that you have PUT "
            "on this service with this key.",
        )
    return found
