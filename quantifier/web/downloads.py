from pathlib import PurePath

from django.http import HttpResponse
from django.utils.http import content_disposition_header

_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(content: bytes, filename: str) -> HttpResponse:
    response = HttpResponse(content, content_type=_TYPES[PurePath(filename).suffix])
    response["Content-Disposition"] = content_disposition_header(True, filename) or ""
    return response
