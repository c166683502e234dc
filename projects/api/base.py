"""How every call is read, signed in, limited, refused and paged."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NoReturn

from django.core.exceptions import PermissionDenied, RequestDataTooBig
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.template.defaultfilters import pluralize
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, ValidationError
from ninja.parser import Parser
from ninja.renderers import BaseRenderer
from ninja.security import HttpBearer

from projects.api.schemas import Paging
from projects.calculators.writers import json_value
from quantifier.accounts import tokens, two_factor
from quantifier.accounts.models import User
from quantifier.errors import RefusedError
from quantifier.spreadsheets.problems import FileError
from quantifier.web.rate_limits import seconds_to_wait

_MOST_ERRORS = 200


class FieldError(Exception):
    """Messages, each with the field that it is about."""

    def __init__(self, errors: Iterable[tuple[str, str]]) -> None:
        self.errors = list(errors)


class TooOftenError(Exception):
    def __init__(self, seconds: int) -> None:
        self.seconds = seconds


class TokenRequest(HttpRequest):
    auth: User


def _limit(request: HttpRequest, user: User | None) -> None:
    if wait := seconds_to_wait("api", request, user):
        raise TooOftenError(wait)


def anyone(request: HttpRequest) -> bool:
    _limit(request, None)
    return True


class PersonalToken(HttpBearer):
    """Signs a caller in by API token. It never takes the session cookie, so no other site can call us as its user."""

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        user = tokens.user_of(token)
        _limit(request, user)
        if user and two_factor.is_lacking(user):
            raise PermissionDenied("Two-factor sign-in is required for your role. Set it up in the site first.")
        return user


def _not_a_number(name: str) -> NoReturn:
    raise ValueError(f"{name} is not JSON")


class _Parser(Parser):
    def parse_body(self, request: HttpRequest) -> Any:
        """Reads JSON so that its decimals stay exact."""
        return json.loads(request.body, parse_float=Decimal, parse_constant=_not_a_number)


class _Renderer(BaseRenderer):
    media_type = "application/json"

    def render(self, request: HttpRequest, data: Any, *, response_status: int) -> str:
        return json.dumps(data, default=json_value)


api = NinjaAPI(
    title="Quantifier API",
    version="1",
    urls_namespace="api",
    docs_url=None,
    auth=PersonalToken(),
    parser=_Parser(),
    renderer=_Renderer(),
)


def refusal(request: HttpRequest, status: int, detail: str, errors: Sequence[tuple[str, str]] = ()) -> HttpResponse:
    listed = [{"field": field, "message": message} for field, message in errors[:_MOST_ERRORS]]
    return api.create_response(request, {"detail": detail, "errors": listed}, status=status)


def _faulty(request: HttpRequest, errors: Sequence[tuple[str, str]]) -> HttpResponse:
    detail = f"Nothing was done. {len(errors):,} problem{pluralize(len(errors))} to correct."
    return refusal(request, 422, detail, errors)


def _field(location: Sequence[object]) -> str:
    """A field's dotted name: "rows.0" for ("body", "payload", "rows", 0)."""
    return ".".join(map(str, location[2:] if location[0] == "body" else location[1:]))


def _row_field(row: int | None, column: str | None) -> str:
    return ".".join(["rows", *([str(row - 1), *filter(None, [column])] if row else [])])


def _signed_out(request: HttpRequest, error: Exception) -> HttpResponse:
    detail = "Send a personal token, as “Authorization: Bearer TOKEN”. If yours has expired or been revoked, "
    response = refusal(request, 401, f"{detail}or you have none, make one in the site.")
    response["WWW-Authenticate"] = "Bearer"
    return response


def _too_often(request: HttpRequest, error: TooOftenError) -> HttpResponse:
    response = refusal(request, 429, f"Too many requests. Try again in {error.seconds} seconds.")
    response["Retry-After"] = error.seconds
    return response


_HANDLERS: dict[type[Exception], Callable[[HttpRequest, Any], HttpResponse]] = {
    AuthenticationError: _signed_out,
    TooOftenError: _too_often,
    HttpError: lambda request, error: refusal(request, error.status_code, "The body must be a JSON object."),
    PermissionDenied: lambda request, error: refusal(request, 403, str(error) or "Your role does not allow this."),
    Http404: lambda request, error: refusal(request, 404, "There is no such thing, or it is not yours to see."),
    RefusedError: lambda request, error: refusal(request, 409, f"Nothing was changed. {error}"),
    RequestDataTooBig: lambda request, error: refusal(request, 413, "The body is too large. Send fewer rows at once."),
    ValidationError: lambda request, error: _faulty(
        request, [(_field(e["loc"]), f"{e['msg']}.") for e in error.errors]
    ),
    FieldError: lambda request, error: _faulty(request, error.errors),
    FileError: lambda request, error: _faulty(
        request, [(_row_field(p.row, p.column), p.message) for p in error.problems]
    ),
}
for _kind, _handler in _HANDLERS.items():
    api.add_exception_handler(_kind, _handler)


def form_errors(errors: Mapping[str, Any]) -> FieldError:
    return FieldError((field, message) for field, messages in errors.items() for message in messages)


def paged(request: HttpRequest, paging: Paging, things: Any, describe: Callable[[Any], Any]) -> dict[str, Any]:
    paginator = Paginator(things, paging.page_size)
    items = paginator.page(paging.page) if paging.page <= paginator.num_pages else ()
    query = request.GET.copy()
    query["page"] = str(paging.page + 1)
    onward = request.build_absolute_uri(f"?{query.urlencode()}") if paging.page < paginator.num_pages else None
    return {"count": paginator.count, "next": onward, "items": list(map(describe, items))}


def as_text(value: object, field: str) -> str:
    """A JSON value as it would be typed in a cell, so that it meets the same checks."""
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
        raise FieldError([(field, "This must be a number or text.")])
    if isinstance(value, Decimal) and abs(value.adjusted()) < 30:
        return f"{value.normalize():f}"
    return str(value).encode(errors="replace").decode().replace("\0", "").strip()


def as_records(rows: Sequence[Mapping[str, object]]) -> list[dict[str, str]]:
    return [
        {as_text(name, "rows"): as_text(value, f"rows.{place}.{name}") for name, value in row.items()}
        for place, row in enumerate(rows)
    ]
