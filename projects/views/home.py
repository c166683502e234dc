from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from projects.models import Round
from quantifier.accounts.models import Role, User


@login_not_required
def home(request: HttpRequest) -> HttpResponse:
    """Each role lands on its own work."""
    rounds = Round.objects.open()
    if not isinstance(request.user, User):
        return render(request, "home.html", {"rounds": rounds})
    if not request.user.is_admin:
        return redirect("queue" if request.user.is_reviewer else "projects")
    active = User.objects.filter(is_active=True)
    context = {
        "rounds": rounds,
        "reviewers": active.filter(role=Role.REVIEWER).count(),
        "staff": active.filter(role=Role.STAFF).count(),
    }
    return render(request, "admin_home.html", context)
