"""Finding an applicant among all of a district's."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Exists, F, OuterRef, Q

from projects.models import Household
from projects.waiting_list.files import ApplicantFile, files_of_applicants, files_of_vouchers, vouchers_of
from projects.waiting_list.ordering import by_identity, waiting_list
from quantifier.accounts.models import District
from quantifier.addresses import parse_address
from quantifier.search import every_word, has_word, words_of
from quantifier.vouchers.households import SEARCHED_FIELDS
from quantifier.vouchers.ids import voucher_key
from quantifier.vouchers.stages import VoucherStage, VoucherStatus

MOST_FOUND = 50


class Found(NamedTuple):
    file: ApplicantFile
    position: int | None


def search(district: District, text: str) -> list[ApplicantFile]:
    """Up to one more than `MOST_FOUND`, newest first, after any whose number is just this."""
    vouchers = vouchers_of(district)
    its_household = Household.objects.filter(project=OuterRef("project"), key=OuterRef("key"))
    has_words = Q()
    for word in words_of(text):
        has_words &= has_word(word, ["voucher_id"]) | Q(Exists(its_household.filter(has_word(word, SEARCHED_FIELDS))))
    key = voucher_key(text)
    matching = vouchers.filter(has_words).exclude(key=key).order_by(F("applied_on").desc(nulls_last=True), "-pk")
    listed = district.applicants.filter(every_word(text, ["voucher_id", *SEARCHED_FIELDS]) | Q(key=key))
    files = [
        *files_of_vouchers(vouchers.filter(key=key).order_by("-project")),
        *files_of_applicants(listed.order_by("-pk")),
        *files_of_vouchers(matching[: MOST_FOUND + 1]),
    ]
    files.sort(key=lambda file: file.key != key)
    return files[: MOST_FOUND + 1]


def with_positions(district: District, files: Iterable[ApplicantFile]) -> list[Found]:
    files = list(files)
    methods = {file.method for file in files if file.record.stage == VoucherStage.WAITING}
    lists = {method: by_identity(waiting_list(district, method)) for method in methods}
    places = [lists.get(file.method, {}).get(file.identity) for file in files]
    return [Found(file, place.position if place else None) for file, place in zip(files, places, strict=True)]


def at_same_address(district: District, file: ApplicantFile) -> ApplicantFile | None:
    """Another applicant to the same program, at this one's home, who is not canceled or expired."""
    address = parse_address(file.details.household_address)
    if not address.start:
        return None
    homes = Household.objects.filter(project=OuterRef("project"), key=OuterRef("key"), street=address.start)
    others = files_of_vouchers(vouchers_of(district).filter(Exists(homes)))
    others += files_of_applicants(district.applicants.exclude(household_address=""))
    for other in others:
        is_live = other.method == file.method and other.record.status != VoucherStatus.VOID
        if (
            is_live
            and other.identity != file.identity
            and address.is_same_as(parse_address(other.details.household_address))
        ):
            return other
    return None
