from typing import Any

from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from projects.models import Notice
from projects.notices.email import send_waiting
from projects.notices.reminders import remind


class Command(BaseCommand):
    help = "Make the reminders that are due, and try every waiting email now. `serve` does both by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        remind()
        waiting = Notice.objects.filter(email_due_at__isnull=False)
        waiting.update(email_due_at=timezone.now())
        self.stdout.write(f"Emails dealt with: {send_waiting()}.")
        if failed := waiting.exclude(email_error="").order_by("-email_due_at").first():
            raise CommandError(f"{waiting.count()} still waiting. The mail server's last answer: {failed.email_error}")
