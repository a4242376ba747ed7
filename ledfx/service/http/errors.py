"""Turn any exception into an HTTP answer."""

import errno

from aiohttp import web

from ledfx.errors import Conflict, Forbidden, InputError, NotFound, TooLarge, log
from ledfx.service.stopping import ServiceStopping
from ledfx.sources.effect.catalog import StillImporting

_STATUS = {Forbidden: 403, NotFound: 404, Conflict: 409, TooLarge: 413, ServiceStopping: 503}
_DISK_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO)


def explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, web.HTTPException):
        return error.status, error.text or error.reason
    if isinstance(error, InputError):
        disk_failed = getattr(error.__context__, "errno", None) in _DISK_FAILURES
        return 507 if disk_failed else _STATUS.get(type(error), 400), str(error)
    if isinstance(error, StillImporting):
        return 503, f"{error}; ask again in a moment"
    if isinstance(error, TimeoutError | ConnectionError | web.RequestPayloadError):
        return 408, "the request did not arrive whole"
    if isinstance(error, OSError):
        return 507, f"the service's folder cannot be used: {error.strerror}"
    log.warning("a request failed: %s: %s", type(error).__name__, error)
    return 500, f"{type(error).__name__}: {error}"
