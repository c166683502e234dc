"""Clears out what has expired. Django only skips it, and an import that was never confirmed can be large."""

from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone


def forget_expired() -> None:
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM cache WHERE expires < %s", [timezone.now()])
