"""Which letter each selected applicant gets, and keeping a record of what went out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from uuid import UUID

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from projects.ledger import households
from projects.ledger.mailings import LETTER_FOR
from projects.letters import languages
from projects.letters.composing import Stationery
from projects.models import LetterKind, Mailing
from projects.waiting_list.files import ApplicantFile, files_named
from projects.waiting_list.search import with_positions
from quantifier.accounts.models import District, User, actor_stamp
from quantifier.mail import outbox
from quantifier.mail.models import Email
from quantifier.vouchers.stages import SHOWN_LABELS, VoucherStage

EMAIL_KIND = "letter"
MOST_AT_ONCE = 500


class Piece(NamedTuple):
    """One letter to go out."""

    file: ApplicantFile
    kind: str
    position: int | None

    @property
    def email_address(self) -> str:
        """Empty unless the household has one, and it is well formed."""
        try:
            validate_email(self.file.details.household_email)
        except ValidationError:
            return ""
        return self.file.details.household_email


@dataclass(frozen=True, repr=False)
class Batch:
    pieces: list[Piece]
    left_out: dict[str, list[ApplicantFile]]
    """Those who have no letter, by why not."""

    @classmethod
    def of(cls, district: District, files: Iterable[ApplicantFile], *, is_reminder: bool = False) -> "Batch":
        """The letter for each one's status. With `is_reminder`, an issued voucher's is that it is about to expire."""
        pieces = []
        left_out = defaultdict(list)
        for file, position in with_positions(district, files):
            kind = LETTER_FOR.get(file.record.shown_status, "")
            if obstacle := _obstacle(file, kind, position):
                left_out[obstacle].append(file)
            else:
                is_reminded = is_reminder and kind == LetterKind.VOUCHER
                pieces.append(Piece(file, LetterKind.EXPIRING if is_reminded else kind, position))
        return cls(pieces, dict(left_out))


def _obstacle(file: ApplicantFile, kind: str, position: int | None) -> str:
    if not kind:
        return f"There is no letter for a voucher that is {SHOWN_LABELS[file.record.shown_status].lower()}."
    if file.record.stage == VoucherStage.ISSUED and file.is_past_expiration:
        return "Past expiration date. Expire or extend it first."
    if file.record.stage == VoucherStage.WAITING and position is None:
        return "Already has a voucher in another project."
    return ""


@transaction.atomic
def record(user: User, district: District, pieces: Sequence[Piece], how: str, token: UUID) -> None:
    """Notes each letter in its applicant's history, and queues it if it is emailed. A repeated click adds none.

    One that a colleague has changed or erased since it was read is left out.
    """
    households.lock_district(district)
    as_now = {file.identity: file for file in files_named(district, [piece.file.reference for piece in pieces])}
    for piece in pieces:
        file = as_now.get(piece.file.identity)
        if file is None or (how == Mailing.How.EMAILED and file.details != piece.file.details):
            continue
        defaults = {"expires_on": piece.file.record.expires_on, **actor_stamp(user)}
        mailing, is_new = file.applicant().mailings.get_or_create(
            token=token, kind=piece.kind, how=how, defaults=defaults
        )
        if is_new and how == Mailing.How.EMAILED:
            subject = f"{district}: {languages.WORDS[languages.language_of(file.details)]['subject']}"
            mailing.email = outbox.queue_private(EMAIL_KIND, mailing.pk, piece.email_address, subject)
            mailing.save(update_fields=["email"])


def write_email(email: Email) -> outbox.Content | None:
    """The letter as it stands now, with its PDF. None if it is no longer the one to send, or to that address."""
    mailing = Mailing.objects.filter(email=email).select_related("applicant__district").first()
    if mailing is None:
        return None
    district = mailing.applicant.district
    files = files_named(district, [f"a{mailing.applicant_id}"])
    batch = Batch.of(district, files, is_reminder=mailing.kind == LetterKind.EXPIRING)
    piece = next((each for each in batch.pieces if (each.kind, each.email_address) == (mailing.kind, email.to)), None)
    if piece is None:
        return None
    stationery = Stationery.of(district)
    letter = stationery.letter(*piece)
    head = stationery.letterhead
    body = f"{letter.body}\n{head.address}\n{head.phone}\n" if head else letter.body
    name = "voucher.pdf" if letter.voucher else "letter.pdf"
    return outbox.Content(body, {name: stationery.print([letter])}, head.email if head else "")
