"""The API's reference page, drawn from its OpenAPI document like any other page of the site."""

import json
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from projects.api.base import api
from projects.api.schemas import MOST_ROWS


def _name(schema: Mapping[str, Any]) -> str:
    return str(schema.get("$ref", "")).rpartition("/")[2]


def _type(schema: Mapping[str, Any]) -> str:
    if "anyOf" in schema:
        return " or ".join(map(_type, schema["anyOf"]))
    if "enum" in schema:
        return " or ".join(map(str, schema["enum"]))
    if schema.get("type") == "array":
        return f"list of {_type(schema['items'])}"
    if (name := _name(schema)).startswith("Page_"):
        return f"page of {name.removeprefix('Page_').rstrip('_')}"
    kinds = schema.get("format") or schema.get("type") or name
    return kinds if isinstance(kinds, str) else " or ".join(kinds)


def _fields(schema: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    return [(name, _type(each), each.get("description", "")) for name, each in schema["properties"].items()]


def _call(path: str, method: str, operation: Mapping[str, Any]) -> dict[str, Any]:
    body = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
    answer = operation["responses"][200]["content"].get("application/json")
    return {
        "path": path,
        "method": method.upper(),
        "group": operation["tags"][0],
        "description": operation["description"].replace("`", ""),
        "query": [(each["name"], _type(each["schema"])) for each in operation["parameters"] if each["in"] == "query"],
        "takes": _type(body["schema"]) if body else "",
        "example": json.dumps(body["example"]) if body else "",
        "gives": _type(answer["schema"]) if answer else "a PDF",
    }


@login_not_required
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    document = api.get_openapi_schema()
    shapes = document["components"]["schemas"]
    context = {
        "calls": [
            _call(path, method, each) for path, methods in document["paths"].items() for method, each in methods.items()
        ],
        "shapes": [(name, _fields(shapes[name])) for name in sorted(shapes) if not name.startswith("Pag")],
        "root": request.build_absolute_uri("/api/v1"),
        "most_rows": MOST_ROWS,
        "a_minute": settings.RATE_LIMITS["api"],
    }
    return render(request, "api/reference.html", context)
