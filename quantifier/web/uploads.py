from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.http import HttpRequest

from quantifier.spreadsheets.opening.limits import MAX_BYTES
from quantifier.spreadsheets.problems import FileError
from quantifier.web.forms import TextField

_MOST_PROBLEMS = 50
T = TypeVar("T")


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Spreadsheet",
        help_text="Excel, ODS or CSV.",
        error_messages={"required": "Choose a file.", "empty": "That file is empty. Choose another."},
    )

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(*((request.POST, request.FILES) if request.method == "POST" else ()))

    def read(self, reader: Callable[[bytes], T]) -> T | None:
        """What the reader makes of the file, or None with the reasons among the form's errors."""
        if self.is_valid():
            try:
                return reader(self.cleaned_data["file"].read(MAX_BYTES + 1))
            except FileError as error:
                _add_problems(self, error)
        if self.is_bound and "file" not in self.errors:
            # A browser empties the file box when the page is drawn again.
            self.add_error("file", "Nothing was saved. Correct the problem, then choose the file again.")
        return None


class PasteForm(forms.Form):
    """A box for a short list, which may as well be copied out of a spreadsheet or an email."""

    pasted = TextField(label="Paste the list", rows=6, max_length=100_000, required=False)
    file = forms.FileField(
        label="Or choose a spreadsheet", required=False, error_messages={"empty": "That file is empty. Choose another."}
    )

    def __init__(self, data: Any, files: Any) -> None:
        super().__init__(data, None if data is None else files)

    def read(self, reader: Callable[[bytes], T], encode: Callable[[str], bytes] = str.encode) -> T | None:
        """What the reader makes of either, or None with the reasons among the form's errors."""
        if not self.is_valid():
            return None
        pasted = self.cleaned_data["pasted"]
        file = self.cleaned_data["file"]
        try:
            if bool(pasted) != bool(file):
                return reader(file.read(MAX_BYTES + 1) if file else encode(pasted))
            self.add_error("pasted", "Paste the list or choose a file" + (", but not both." if file else "."))
        except FileError as error:
            _add_problems(self, error)
        if file:
            self.add_error("file", "Nothing was saved. Correct the problem, then choose the file again.")
        return None


def _add_problems(form: forms.Form, error: FileError) -> None:
    for problem in error.problems[:_MOST_PROBLEMS]:
        form.add_error(None, str(problem))
    if (more := len(error.problems) - _MOST_PROBLEMS) > 0:
        form.add_error(None, f"There are {more:,} more problems after these.")
