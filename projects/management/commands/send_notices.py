from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from projects.notices.reminders import remind
from quantifier.mail.models import Email
from quantifier.mail.outbox import backlog
from quantifier.mail.sending import send_waiting


class Command(BaseCommand):
    help = "Make the reminders that are due, and try every waiting email now. `serve` does both by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        remind()
        Email.objects.waiting().update(due_at=timezone.now())
        self.stdout.write(f"Emails dealt with: {send_waiting()}.")
        if (left := backlog()).last_error:
            raise CommandError(f"{left.waiting} still waiting. The mail server's last answer: {left.last_error}")
