from pathlib import PurePath

from django.http import HttpResponse
from django.utils.http import content_disposition_header

_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(content: bytes, filename: str) -> HttpResponse:
    return _attachment(content, filename, _TYPES[PurePath(filename).suffix])


def opaque_download(content: bytes, filename: str) -> HttpResponse:
    """A download of a file that a user gave us. Whatever it holds, a browser only saves it."""
    return _attachment(content, filename, "application/octet-stream")


def _attachment(content: bytes, filename: str, content_type: str) -> HttpResponse:
    response = HttpResponse(content, content_type=content_type)
    response["Content-Disposition"] = content_disposition_header(True, filename) or ""
    return response
