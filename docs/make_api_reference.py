"""The tables of reference/api.md, from the service's OpenAPI document.

The page says where they go: `<!-- routes -->` for the routes, and `<!-- Status -->` for the keys of that type, each
up to `<!-- end -->`. A type that has a table is linked to, and any other is spelled out where it is used.
"""

import re
from itertools import groupby
from typing import Any

import ledfx.service.http.server  # noqa: F401 (importing it declares every route)
from ledfx.service.http.openapi import document

Json = dict[str, Any]

_BLOCK = re.compile(r"<!-- (\w+) -->\n.*?<!-- end -->", re.DOTALL)
_TYPE_WORDS = {"string": "text", "array": "list"}
_MEDIA_WORDS = {"*/*": "the file", "image/webp": "a WebP", "application/zip": "a zip"}
_DESCRIBED_ELSEWHERE = {"Rule": "[rules](service.md#schedules)", "Report": "a [report](doctor.md)"}


class Tables:
    def __init__(self, page: str) -> None:
        self._paths, self._schemas = document()["paths"], document()["components"]["schemas"]
        self._links = dict(_DESCRIBED_ELSEWHERE)
        for block in _BLOCK.finditer(page):
            heading = re.findall(r"(?m)^#+ (.*)", page[: block.start()])[-1].lower()
            self._links[block[1]] = f"[{block[1]}](#{heading.replace(' ', '-')})"

    def routes(self) -> str:
        rows = [
            (f"`{method.upper()} {_address(path)}`", one["summary"], self._takes(one), self._answer(one))
            for path in sorted(self._paths)
            for method, one in self._paths[path].items()
        ]
        return table(("route under `/api/`", "does", "takes", "answers"), rows)

    def keys(self, name: str) -> str:
        """Neighbouring keys of the same type and meaning share a row."""
        fields = self._schemas[name]["properties"]
        groups = groupby(fields, lambda key: (self._type(fields[key]), _meaning(fields[key])))
        rows = [(", ".join(f"`{key}`" for key in keys), *cells) for cells, keys in groups]
        return table((name, "type", "meaning"), rows)

    def _takes(self, operation: Json) -> str:
        query = {one["name"]: one["schema"] for one in operation["parameters"] if one["in"] == "query"}
        content = operation.get("requestBody", {}).get("content", {})
        parts = [self._type(one["schema"]) if "json" in kind else "a file" for kind, one in content.items()]
        return ", and in the query ".join([*parts, self._listed(query)] if query else parts)

    def _answer(self, operation: Json) -> str:
        if "101" in operation["responses"]:
            return "a WebSocket"
        ((kind, content),) = operation["responses"]["200"]["content"].items()
        return _MEDIA_WORDS.get(kind) or self._type(content["schema"])

    def _type(self, schema: Json) -> str:
        if "$ref" in schema:
            name = schema["$ref"].rpartition("/")[2]
            return self._links.get(name) or f"{{{self._listed(self._schemas[name]['properties'])}}}"
        if "anyOf" in schema:
            return " or ".join(sorted(map(self._type, schema["anyOf"]), key=lambda words: words == "null"))
        if "enum" in schema:
            return ", ".join(f"`{choice}`" for choice in schema["enum"])
        if inner := schema.get("items"):
            return f"list of {self._type(inner)}"
        if inner := schema.get("additionalProperties"):
            return f"{self._type(inner)}, by name"
        if "minimum" in schema and "maximum" in schema:
            return f"{schema['minimum']:,.0f} to {schema['maximum']:,.0f}"
        kind = schema.get("type", "any")
        return _TYPE_WORDS.get(kind, kind)

    def _listed(self, fields: Json) -> str:
        """Keys in one cell, each with its meaning, and with its type if that has keys of its own."""
        listed = []
        for key, field in fields.items():
            notes = [self._type(field) if "$ref" in str(field) else None, _meaning(field)]
            listed.append(f"`{key}` ({'; '.join(filter(None, notes))})" if any(notes) else f"`{key}`")
        return ", ".join(listed)


def _meaning(field: Json) -> str:
    if "description" not in field and field.get("default") and "enum" not in field:
        return f"`{field['default']}` by default"
    return field.get("description", "")


def _address(path: str) -> str:
    return re.sub(r"{(\w+)}", lambda part: part[1].upper(), path.removeprefix("/api/"))


def table(heads: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [f"| {' | '.join(row)} |".replace("|  |", "| |") for row in (heads, *rows)]
    return "\n".join([lines[0], "|---" * len(heads) + "|", *lines[1:]])


def with_current_tables(page: str) -> str:
    tables = Tables(page)

    def rewritten(block: re.Match[str]) -> str:
        rows = tables.routes() if block[1] == "routes" else tables.keys(block[1])
        return f"<!-- {block[1]} -->\n\n{rows}\n\n<!-- end -->"

    return _BLOCK.sub(rewritten, page)
