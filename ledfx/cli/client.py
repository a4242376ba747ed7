"""The client that `ledfx ctl` reaches a service with. It needs no extra, and imports nothing heavy."""

import json
import os
from contextlib import closing, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from typing import Any, Protocol
from urllib.parse import quote

from ledfx.errors import Error, InputError
from ledfx.service.folder import default_folder, read_token

_TIMEOUT_S = 60
_THIS_MACHINE = ("127.0.0.1", "::1", "localhost")
_ROUTES = {"status": ("GET", "status"), "change": ("PATCH", "status"), "dismiss": ("DELETE", "notify")}


class Client(Protocol):
    """A service, as the orders of `ledfx ctl` use it: through its API, or for a hotkey directly."""

    def send(self, order: str, /, **body: object) -> Any:
        """`order` is `status`, `change`, `dismiss`, or the name of a route that takes POST."""

    def file_names(self) -> list[str]: ...

    def download(self, name: str) -> bytes: ...

    def upload(self, name: str, data: bytes, replace: bool = False) -> None: ...


@dataclass
class ApiClient:
    host: str
    port: int
    token: str | None

    def send(self, order: str, /, **body: object) -> Any:
        method, route = _ROUTES.get(order, ("POST", order))
        if order == "dismiss" and body:
            route, body = f"{route}/{_quoted(str(body['name']))}", {}
        return self._decoded(self._exchange(method, route, json.dumps(body).encode() if body else None))

    def file_names(self) -> list[str]:
        return [file["name"] for file in self._decoded(self._exchange("GET", "files"))["files"]]

    def download(self, name: str) -> bytes:
        return self._exchange("GET", f"files/{_quoted(name)}")

    def upload(self, name: str, data: bytes, replace: bool = False) -> None:
        self._exchange("PUT", f"files/{_quoted(name)}{'?replace=true' if replace else ''}", data)

    def _exchange(self, method: str, route: str, data: bytes | None = None) -> bytes:
        status, answer = self._request(method, route, data)
        if status == 401 and not self.token and self.host in _THIS_MACHINE:
            with suppress(ImportError, InputError):
                self.token = read_token(default_folder())
                status, answer = self._request(method, route, data)
        if status == 200:
            return answer
        advice = "; give it as LEDFX_TOKEN or --token" if status == 401 else ""
        raise (InputError if status < 500 else Error)(f"{self._decoded(answer).get('error', status)}{advice}")

    def _decoded(self, answer: bytes) -> dict[str, Any]:
        try:
            return dict(json.loads(answer))
        except (ValueError, TypeError):
            raise self._stranger() from None

    def _stranger(self) -> Error:
        return Error(f"{self.host} port {self.port} is not a ledfx service; see --host and --port")

    def _request(self, method: str, route: str, data: bytes | None) -> tuple[int, bytes]:
        place = f"{self.host} port {self.port}"
        headers = {"Content-Type": "application/json"}
        if self.token:
            if not (self.token.isascii() and self.token.strip().isprintable()):
                raise InputError("a token has only letters and digits")
            headers["Authorization"] = f"Bearer {self.token.strip()}"
        try:
            with closing(HTTPConnection(self.host, self.port, timeout=_TIMEOUT_S)) as connection:
                connection.request(method, f"/api/{route}", data, headers)
                response = connection.getresponse()
                return response.status, response.read()
        except OSError as error:
            raise Error(f"no answer from {place}: {error.strerror or error}; is `ledfx serve` running?") from None
        except (HTTPException, ValueError):
            raise self._stranger() from None


def _quoted(name: str) -> str:
    return quote(os.fsencode(name), safe="")
