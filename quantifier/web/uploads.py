from collections.abc import Callable
from typing import TypeVar

from django import forms
from django.http import HttpRequest

from quantifier.spreadsheets.opening.limits import MAX_BYTES
from quantifier.spreadsheets.problems import FileError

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
                for problem in error.problems[:_MOST_PROBLEMS]:
                    self.add_error(None, str(problem))
                if (more := len(error.problems) - _MOST_PROBLEMS) > 0:
                    self.add_error(None, f"There are {more:,} more problems after these.")
        if self.is_bound and "file" not in self.errors:
            # A browser empties the file box when the page is drawn again.
            self.add_error("file", "Nothing was saved. Correct the problem, then choose the file again.")
        return None
