from typing import Any

from django import forms
from django.db.models import QuerySet

from projects.models import Project, Round
from quantifier.search import every_word
from quantifier.web.forms import TextField

_STATUSES = [choice for choice in Project.Status.choices if choice[0] != Project.Status.DISCARDED]


class ProjectFilter(forms.Form):
    search = TextField(label="Title, district or reference", max_length=200, required=False)
    round = forms.ModelChoiceField(Round.objects.all(), required=False, empty_label="All rounds")
    status = forms.ChoiceField(choices=[("", "Any status"), *_STATUSES], required=False)

    def apply(self, projects: QuerySet[Project]) -> QuerySet[Project]:
        if not self.is_valid():
            return projects.none()
        wanted: dict[str, Any] = {name: value for name, value in self.cleaned_data.items() if value}
        if text := wanted.pop("search", ""):
            projects = projects.filter(every_word(text, ("title", "district__name", "reference")))
        return projects.filter(**wanted)
