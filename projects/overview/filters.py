from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from projects.models import Project, Round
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
            named = Q(title__icontains=text) | Q(district__name__icontains=text) | Q(reference__icontains=text)
            projects = projects.filter(named)
        return projects.filter(**wanted)
