"""The id to offer for a new voucher: the next in the pattern that the district already uses."""

import re
from collections.abc import Iterable
from statistics import mode

from projects.models import Applicant, Project, Voucher
from quantifier.vouchers.fields import LONGEST_ID

_NUMBERED = re.compile(r"(?P<start>.*?)(?P<number>[0-9]{1,12})(?P<end>[^0-9]*)")
_LOOKED_AT = 20


def next_id(project: Project) -> str:
    return next_in_district(project.district_id, project.program.method, project)


def next_in_district(district: str, method: str, project: Project | None = None) -> str:
    """It follows the newest ids of the project, the waiting list or the program, and is higher than any like it."""
    vouchers = Voucher.objects.current().filter(project__district=district).order_by("-pk")
    listed = Applicant.objects.filter(district=district, project=None).order_by("-pk")
    examples = (
        vouchers.filter(project=project) if project else vouchers.none(),
        listed.filter(method=method),
        vouchers.filter(project__round__factor_set__method=method),
        vouchers,
    )
    patterns = (_usual_pattern(each.values_list("voucher_id", flat=True)[:_LOOKED_AT]) for each in examples)
    start, end = next(filter(None, patterns), (f"{district}-", ""))
    numbers = []
    for rows in (vouchers, listed):
        alike = rows.filter(voucher_id__istartswith=start).values_list("voucher_id", flat=True)
        matches = filter(None, map(_NUMBERED.fullmatch, alike))
        numbers += [found["number"] for found in matches if len(found["start"]) == len(start)]
    highest = max(numbers, key=int, default="000")
    offered = f"{start}{int(highest) + 1:0{len(highest)}}{end}"
    return offered if len(offered) <= LONGEST_ID else ""


def _usual_pattern(ids: Iterable[str]) -> tuple[str, str] | None:
    """What comes before and after the number, in most of these ids."""
    patterns = [(found["start"], found["end"]) for found in map(_NUMBERED.fullmatch, ids) if found]
    return mode(patterns) if patterns else None
