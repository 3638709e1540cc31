"""The one exception tree, shared by the library, the service and the client."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

__all__ = [
    "BusyError",
    "ConflictError",
    "FireletError",
    "ForbiddenError",
    "InaccurateError",
    "InvalidRequestError",
    "JobFailedError",
    "MethodNotAllowedError",
    "NotFoundError",
    "OverLimitError",
    "PreconditionFailedError",
    "TooExpensiveError",
    "TooLargeError",
    "UnauthorizedError",
    "UnavailableError",
    "UnreadableError",
]


def _with_subject(error: dict[str, str]) -> dict[str, str]:
    """Add the words by which an error names its field, for a form that has a label to put in their place."""
    path = error.get("detail", "").partition(" ")[0]
    return error | {"subject": path} if path and f"/{path}/" in f"{error.get('pointer')}/" else error


class FireletError(Exception):
    """The base of all errors. `code` is stable, `detail` gives the cause and the remedy, and `errors` names fields."""

    status: ClassVar[int] = 500
    title: ClassVar[str] = "Internal error"
    code: str = "internal"

    def __init__(
        self,
        detail: str,
        *,
        pointer: str | None = None,
        code: str | None = None,
        errors: Sequence[Mapping[str, str]] = (),
        retry_after: float | None = None,
        remedy: str | None = None,
    ) -> None:
        detail = f"{detail} {remedy}" if remedy else detail
        super().__init__(detail)
        self.detail = detail
        self.code = code or self.code
        self.errors = [dict(error) for error in errors]
        if pointer is not None:
            self.errors.append({"pointer": pointer, "detail": detail} | ({"remedy": remedy} if remedy else {}))
        self.retry_after = retry_after
        self.more: dict[str, Any] = {"remedy": remedy} if remedy else {}  # further members of its problem document

    def problem(self) -> dict[str, Any]:
        """The error as an RFC 9457 problem document."""
        return {
            "type": f"urn:firelet:problem:{self.code}",
            "title": self.title,
            "status": self.status,
            "code": self.code,
            "detail": self.detail,
            "errors": list(map(_with_subject, self.errors)),
            **self.more,
        }


class UnreadableError(FireletError, ValueError):
    """The body is not JSON, or not a file of a known format."""

    status = 400
    title = "The body cannot be read"
    code = "unreadable"


class UnauthorizedError(FireletError):
    """The server needs an API key."""

    status = 401
    title = "An API key is needed"
    code = "unauthorized"


class ForbiddenError(FireletError):
    """The request comes from, or points at, a host that is not allowed."""

    status = 403
    title = "Not allowed"
    code = "forbidden"


class NotFoundError(FireletError):
    """The route, operation, job or result does not exist."""

    status = 404
    title = "Not found"
    code = "not-found"


class MethodNotAllowedError(FireletError):
    """The route exists, but not for this HTTP method."""

    status = 405
    title = "Method not allowed"
    code = "method-not-allowed"


class ConflictError(FireletError):
    """An idempotency key was used before for another request."""

    status = 409
    title = "Conflict"
    code = "idempotency-conflict"


class PreconditionFailedError(FireletError):
    """Someone else has changed the board since it was read, so this change was not made."""

    status = 412
    title = "Changed by someone else"
    code = "precondition-failed"


class TooLargeError(FireletError, ValueError):
    """The body is over the size limit."""

    status = 413
    title = "The body is too large"
    code = "too-large"


class InvalidRequestError(FireletError, ValueError):
    """A field is missing, unknown or out of range."""

    status = 422
    title = "Invalid request"
    code = "invalid-request"


class TooExpensiveError(FireletError):
    """The computation would take too long for a waiting call. Submit the same request as a job."""

    status = 422
    title = "Too expensive for a waiting call"
    code = "too-expensive"


class OverLimitError(FireletError):
    """The computation is too large even for a job."""

    status = 422
    title = "Over the limit"
    code = "over-limit"


class InaccurateError(FireletError):
    """The answer could not be computed to the promised accuracy, so none is given."""

    status = 422
    title = "The promised accuracy cannot be reached"
    code = "inaccurate"


class JobFailedError(FireletError):
    """The job ended without a result."""

    status = 422
    title = "The job failed"
    code = "job-failed"


class BusyError(FireletError):
    """A queue or rate limit is reached; try again after `retry_after` seconds."""

    status = 429
    title = "Too many requests"
    code = "queue-full"


class UnavailableError(FireletError):
    """The service, or a part that it needs, is not available at the moment."""

    status = 503
    title = "Unavailable"
    code = "unavailable"


def from_problem(problem: Mapping[str, Any]) -> FireletError:
    """Return the exception for a problem document, chosen by its code or, failing that, by its status."""
    kinds = FireletError.__subclasses__()
    matches = [kind for kind in kinds if kind.code == problem.get("code")]
    matches += [kind for kind in kinds if kind.status == problem.get("status")]
    kind = matches[0] if matches else FireletError
    return kind(str(problem.get("detail", "")), code=problem.get("code"), errors=problem.get("errors", ()))
