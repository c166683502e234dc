import uuid
from typing import Any

from django import forms

from projects.models.discussion import MOST_ATTACHMENT_BYTES
from quantifier.accounts.models import User
from quantifier.web.forms import TextField

_MEGABYTES = MOST_ATTACHMENT_BYTES // 2**20
_LONGEST_NAME = 150


class CommentForm(forms.Form):
    text = TextField(label="Comment", rows=4, max_length=5000, required=False)
    file = forms.FileField(
        label="Attach a file (optional)",
        required=False,
        help_text=f"Such as a work plan or a board resolution, up to {_MEGABYTES} MB. "
        "Leave out households' names and addresses.",
        error_messages={"empty": "That file is empty. Choose another."},
    )
    is_internal = forms.BooleanField(
        label="Internal note", required=False, help_text="Only reviewers and admins see it, and its file."
    )
    token = forms.UUIDField(widget=forms.HiddenInput, initial=uuid.uuid4)

    def __init__(self, data: Any, files: Any, *, user: User) -> None:
        super().__init__(data, None if data is None else files)
        if user.is_district_staff:
            del self.fields["is_internal"]

    def clean_file(self) -> tuple[str, bytes] | None:
        file = self.cleaned_data["file"]
        if file is None:
            return None
        if file.size > MOST_ATTACHMENT_BYTES:
            raise forms.ValidationError(f"That file is larger than {_MEGABYTES} MB. Choose a smaller one.")
        # The end is kept, for its extension.
        return "".join(filter(str.isprintable, file.name))[-_LONGEST_NAME:] or "attachment", file.read()

    def clean(self) -> dict[str, Any]:
        if not self.errors and not (self.cleaned_data["text"] or self.cleaned_data["file"]):
            self.add_error("text", "Write a comment, or attach a file.")
        return self.cleaned_data

    def ask_for_the_file_again(self) -> None:
        """A browser empties the file box when the page is drawn again."""
        if self.files and "file" not in self.errors:
            self.add_error("file", "Nothing was saved. Correct the problem, then choose the file again.")
