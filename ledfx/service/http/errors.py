"""Turn any exception into an HTTP status and the JSON of a failure."""

from collections.abc import Callable
from typing import Annotated

import msgspec
from aiohttp import web

from ledfx.errors import Conflict, DiskError, Error, Forbidden, InputError, NotFound, TooLarge, log
from ledfx.parsing.tables import doc
from ledfx.service.control.worker import ServiceStopping
from ledfx.sources.effect.catalog import StillImporting

_STATUSES = {Forbidden: 403, NotFound: 404, Conflict: 409, TooLarge: 413, ServiceStopping: 503, DiskError: 507}
_HTTP_CODES = {
    401: "unauthorized",
    403: "forbidden",
    404: "not_found",
    405: "method_not_allowed",
    411: "length_required",
    413: "too_large",
    503: "unavailable",
}


class ApiFailure(msgspec.Struct):
    """Why a request was refused."""

    error: Annotated[str, doc("where the fault is, what it is and what to do, for a person to read")]
    code: Annotated[str, doc("the kind of fault, for a program to read")]
    path: Annotated[
        list[str | int],
        doc("the keys and indexes, from 0, that lead to the faulty value in the body or in its `show`. May be empty"),
    ]
    reason: Annotated[str, doc("what is wrong, without the places that `error` starts with, to show beside the value")]


def failure_of(error: Error, shorten_paths: Callable[[str], str] = str) -> ApiFailure:
    def clean(text: str) -> str:
        return text.encode(errors="replace").decode()  # a file's name may not be valid Unicode

    path = [clean(key) if isinstance(key, str) else key for key in error.path]
    return ApiFailure(clean(shorten_paths(str(error))), error.code, path, clean(shorten_paths(error.reason)))


def explain(error: Exception) -> tuple[int, Error]:
    """The HTTP status of an exception, and the error that a client is told."""
    if isinstance(error, web.HTTPException):
        return error.status, Error(error.text or error.reason, code=_HTTP_CODES.get(error.status, "invalid"))
    if isinstance(error, InputError):
        return _STATUSES.get(type(error), 400), error
    if isinstance(error, StillImporting):
        return 503, StillImporting(f"{error}; ask again in a moment")
    if isinstance(error, TimeoutError | ConnectionError | web.RequestPayloadError):
        return 408, Error("the request did not arrive whole", code="timeout")
    if isinstance(error, OSError):
        return 507, DiskError(f"the service's folder cannot be used: {error.strerror}")
    log.warning("a request failed: %s: %s", type(error).__name__, error)
    return 500, Error(f"{type(error).__name__}: {error}", code=error.code if isinstance(error, Error) else "internal")
