"""Describe the declared routes as an OpenAPI 3.1 document."""

import re
from functools import cache
from importlib.metadata import version
from typing import Any

import msgspec
from aiohttp import web

from ledfx.service.http.errors import ApiFailure
from ledfx.service.http.responses import reply
from ledfx.service.http.routing import ROUTES, Route, route

Json = dict[str, Any]

_FILE = {"schema": {"type": "string", "format": "binary"}}


class OpenApi:
    @route("GET", "/api/openapi.json", answer="application/json")
    async def openapi(self) -> web.Response:
        """This API as an OpenAPI 3.1 document."""
        return reply(document())


@cache
def document() -> Json:
    used = (kind for one in ROUTES for kind in (one.arguments.get("body"), one.answer) if isinstance(kind, type))
    types = list(dict.fromkeys([ApiFailure, *used]))
    references, schemas = msgspec.json.schema_components(types, ref_template="#/components/schemas/{name}")
    contents = {kind: {"application/json": {"schema": one}} for kind, one in zip(types, references, strict=True)}
    paths: dict[str, Json] = {}
    for one in ROUTES:
        paths.setdefault(one.path, {})[one.method.lower()] = _operation(one, contents)
    return {
        "openapi": "3.1.0",
        "info": {"title": "ledfx", "version": version("ledfx-i2c")},
        "security": [{}, {"token": []}],  # a service on loopback needs no token
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _operation(route: Route, contents: dict[type, Json]) -> Json:
    operation: Json = {
        "operationId": "_".join([route.method.lower(), *re.findall(r"\w+", route.path.removeprefix("/api/"))]),
        "summary": route.summary,
        "parameters": _parameters(route),
        "responses": _success(route, contents)
        | {"default": {"description": "A failure", "content": contents[ApiFailure]}},
    }
    if body := route.arguments.get("body"):
        required = any(field.required for field in msgspec.structs.fields(body))
        operation["requestBody"] = {"required": required, "content": contents[body]}
    elif route.upload:
        operation["requestBody"] = {"required": True, "content": {"application/octet-stream": _FILE}}
    return operation


def _success(route: Route, contents: dict[type, Json]) -> Json:
    if route.answer == "websocket":
        return {"101": {"description": "A WebSocket"}}
    if isinstance(route.answer, str):
        content = {route.answer: {"schema": {"type": "object"}} if route.answer == "application/json" else _FILE}
    else:
        content = contents[route.answer]
    return {"200": {"description": "Success", "content": content}}


def _parameters(route: Route) -> list[Json]:
    in_path = re.findall(r"{(\w+)}", route.path)
    parameters = [{"name": name, "in": "path", "required": True, "schema": {"type": "string"}} for name in in_path]
    if query := route.arguments.get("query"):
        fields = msgspec.json.schema(query)["$defs"][query.__name__]
        parameters += [
            {"name": name, "in": "query", "required": name in fields["required"], "schema": schema}
            for name, schema in fields["properties"].items()
        ]
    return parameters
