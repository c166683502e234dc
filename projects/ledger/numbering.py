"""The id to offer for a new voucher: the next in the pattern that the district already uses."""

import re
from statistics import mode

from django.db.models import QuerySet

from projects.models import Project, Voucher
from quantifier.vouchers.fields import LONGEST_ID

_NUMBERED = re.compile(r"(?P<start>.*?)(?P<number>[0-9]{1,12})(?P<end>[^0-9]*)")
_LOOKED_AT = 20


def next_id(project: Project) -> str:
    """It follows the project's newest ids, or the district's, and is higher than any like it in the district."""
    of_district = Voucher.objects.current().filter(project__district=project.district_id)
    pattern = _usual_pattern(of_district.filter(project=project)) or _usual_pattern(of_district)
    start, end = pattern or (f"{project.district_id}-", "")
    alike = of_district.filter(voucher_id__startswith=start).values_list("voucher_id", flat=True)
    numbers = [found["number"] for found in map(_NUMBERED.fullmatch, alike) if found and found["start"] == start]
    highest = max(numbers, key=int, default="000")
    offered = f"{start}{int(highest) + 1:0{len(highest)}}{end}"
    return offered if len(offered) <= LONGEST_ID else ""


def _usual_pattern(vouchers: QuerySet[Voucher]) -> tuple[str, str] | None:
    """What comes before and after the number, in most of the newest ids."""
    newest = vouchers.order_by("-pk").values_list("voucher_id", flat=True)[:_LOOKED_AT]
    patterns = [(found["start"], found["end"]) for found in map(_NUMBERED.fullmatch, newest) if found]
    return mode(patterns) if patterns else None
