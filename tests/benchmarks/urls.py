"""The site, with an empty view to measure against and a quick way in."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.middleware.csrf import get_token
from django.urls import path

from quantifier import urls
from quantifier.accounts.models import User


@login_not_required
def sign_in(request, email):
    login(request, User.objects.get(email=email))
    return HttpResponse(get_token(request))


urlpatterns = [
    *urls.urlpatterns,
    path("bench/empty/", lambda request: HttpResponse()),
    path("bench/sign-in/<email>/", sign_in),
]
