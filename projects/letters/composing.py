"""Filling in a district's letters, and printing them."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.utils import timezone

from projects.letters import languages, wording
from projects.letters.addresses import LABEL, WINDOW, AddressBlock, address_block
from projects.models import Letterhead, LetterKind
from projects.waiting_list.files import ApplicantFile
from quantifier import pdf
from quantifier.accounts.models import District
from quantifier.formats import money
from quantifier.vouchers.households import ENGLISH

_LABELS_A_SHEET = 30
_LETTERS_A_PRINTING = 100
"""More are printed in parts, each within the printer's time limit, with other people's PDFs in between."""
_ROOM_ON_A_VOUCHER = 1500
"""In characters. A line break takes the room of about 60, and a character of the heading of 6."""


class VoucherPage(NamedTuple):
    tiles: list[tuple[str, str]]
    facts: list[tuple[str, str]]
    terms: str
    is_crowded: bool
    """Whether it has so much text that it needs smaller type to fit on a page."""


@dataclass(frozen=True, repr=False)
class Letter:
    file: ApplicantFile
    kind: str
    language: str
    date: str
    body: str
    voucher: VoucherPage | None

    @property
    def language_code(self) -> str:
        return "en" if self.language == ENGLISH else "es"

    @property
    def words(self) -> Mapping[str, str]:
        return languages.WORDS[self.language]

    @property
    def program_name(self) -> str:
        return languages.program_name(self.file.program, self.language)

    @property
    def address(self) -> AddressBlock:
        return address_block(self.file.details, WINDOW)


@dataclass(frozen=True, repr=False)
class Stationery:
    """A district's letterhead and wording."""

    district: District
    letterhead: Letterhead | None
    wordings: Mapping[tuple[str, str], str]

    @classmethod
    def of(cls, district: District) -> "Stationery":
        return cls(district, Letterhead.objects.filter(district=district).first(), wording.wordings_of(district))

    @property
    def logo_url(self) -> str:
        logo = bytes(self.letterhead.logo) if self.letterhead else b""
        return f"data:image/png;base64,{base64.b64encode(logo).decode()}" if logo else ""

    def letter(self, file: ApplicantFile, kind: str, position: int | None = None) -> Letter:
        language = languages.language_of(file.details)
        values = self._blanks(file, position, language)
        body = wording.fill(self.wordings[kind, language], values)
        voucher = None
        if kind == LetterKind.VOUCHER:
            voucher = _voucher_page(file, language, wording.fill(self.wordings[wording.TERMS, language], values))
        return Letter(file, kind, language, languages.day(timezone.localdate(), language), body, voucher)

    def _blanks(self, file: ApplicantFile, position: int | None, language: str) -> dict[str, str]:
        words = languages.WORDS[language]
        return {
            "name": file.details.household_name or words["applicant"],
            "number": str(file),
            "applied": languages.day(file.record.applied_on, language),
            "program": languages.program_name(file.program, language),
            "district": self.district.name,
            "phone": self.letterhead.phone if self.letterhead else words["our_office"],
            "amount": "" if file.record.amount is None else money(file.record.amount),
            "expires": languages.day(file.good_through, language) or words["no_date"],
            "position": f"{position:,}" if position else "",
            "reason": file.details.denial_reason or words["no_reason"],
        }

    def print(self, letters: Sequence[Letter], *, vouchers_only: bool = False) -> bytes:
        """One PDF, in which each letter starts a page."""
        parts = []
        for start in range(0, len(letters), _LETTERS_A_PRINTING):
            context = {"stationery": self, "letters": letters[start : start + _LETTERS_A_PRINTING]}
            parts.append(pdf.render_pdf("letters/pdf.html", context | {"vouchers_only": vouchers_only}))
        return parts[0] if len(parts) == 1 else _joined(parts)


def _voucher_page(file: ApplicantFile, language: str, terms: str) -> VoucherPage:
    words = languages.WORDS[language]
    record = file.record
    new = words["to_be_selected"]
    if record.category:
        new = f"{languages.category_name(record.category, language)}: {record.units or 1:,}"
    elif record.new_device:
        new = languages.device_name(record.new_device, language)
    tiles = {
        words["amount"]: money(record.amount),
        words["issued"]: languages.day(record.issued_on, language),
        words["expires"]: languages.day(file.good_through, language),
    }
    facts = {
        words["name"]: file.details.household_name,
        words["address"]: file.details.household_address,
        words["phone"]: file.details.household_phone,
        words["replaces"]: languages.device_name(record.old_device, language),
        words["new"]: new,
        words["model"]: record.make_model,
        words["retailer"]: record.retailer,
    }
    if not record.old_device:
        del facts[words["replaces"]]
    room_needed = sum(map(len, facts.values())) + len(terms) + 60 * terms.count("\n") + 6 * len(record.voucher_id)
    is_crowded = room_needed > _ROOM_ON_A_VOUCHER
    return VoucherPage([tile for tile in tiles.items() if tile[1]], list(facts.items()), terms, is_crowded)


def _joined(pdfs: Sequence[bytes]) -> bytes:
    from pypdf import PdfWriter  # slow to import, and seldom needed

    writer = PdfWriter()
    for each in pdfs:
        writer.append(io.BytesIO(each), import_outline=False)
    content = io.BytesIO()
    writer.write(content)
    return content.getvalue()


def print_labels(files: Sequence[ApplicantFile]) -> bytes:
    """Three across and ten down, each 1 by 2 5/8 inches."""
    blocks = [address_block(file.details, LABEL) for file in files]
    sheets = [blocks[start : start + _LABELS_A_SHEET] for start in range(0, len(blocks), _LABELS_A_SHEET)]
    return pdf.render_pdf("letters/labels.html", {"sheets": sheets})
