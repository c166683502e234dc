"""Turns the HTML that an approval kept into its one stored PDF. Printing holds no lock but on that HTML."""

import hashlib
import logging

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from projects.models import Estimate, StoredReport, UnprintedReport
from quantifier import pdf
from quantifier.hosting import background

logger = logging.getLogger(__name__)


def _print(unprinted: UnprintedReport) -> None:
    content = pdf.print_html(unprinted.html)
    sha256 = hashlib.sha256(content).hexdigest()
    StoredReport.objects.create(estimate_id=unprinted.estimate_id, content=content, sha256=sha256)
    unprinted.delete()


def stored_pdf(estimate: Estimate) -> bytes:
    stored = StoredReport.objects.filter(estimate=estimate).values_list("content", flat=True)
    if (content := stored.first()) is None:
        with transaction.atomic():
            if unprinted := UnprintedReport.objects.select_for_update().filter(estimate=estimate).first():
                _print(unprinted)
        content = stored.get()
    return bytes(content or b"")


def print_due(estimate: Estimate) -> None:
    """Prints an approval's PDF straight afterward. The approval stands whatever happens here."""
    _print_next(UnprintedReport.objects.filter(estimate=estimate).select_for_update())


def print_waiting() -> None:
    """Prints the PDFs that a failed printer or a killed server left."""
    while _print_next(UnprintedReport.objects.select_for_update(skip_locked=True)):
        pass


@transaction.atomic
def _print_next(among: QuerySet[UnprintedReport]) -> bool:
    if (unprinted := among.filter(due_at__lte=timezone.now()).order_by("due_at").first()) is None:
        return False
    try:
        with transaction.atomic():
            _print(unprinted)
    except Exception:
        logger.exception("The PDF of estimate %s was not printed, and will be tried again", unprinted.estimate_id)
        unprinted.attempts += 1
        unprinted.due_at = background.next_try(unprinted.attempts)
        unprinted.save(update_fields=["attempts", "due_at"])
        return False
    return True
