from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from projects.models import Notice
from projects.notices.email import backlog, send_waiting
from projects.notices.reminders import remind


class Command(BaseCommand):
    help = "Make the reminders that are due, and try every waiting email now. `serve` does both by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        remind()
        Notice.objects.filter(email_due_at__isnull=False).update(email_due_at=timezone.now())
        self.stdout.write(f"Emails dealt with: {send_waiting()}.")
        if (left := backlog()).last_error:
            raise CommandError(f"{left.waiting} still waiting. The mail server's last answer: {left.last_error}")
