"""A ledger's sums and what its checks find. They are stored when it changes, so that its pages only read them."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from projects import standing as standings
from projects.ledger import households
from projects.ledger.attention import Found, Glance, chores, failing, flags, good_through
from projects.ledger.checks import DUPLICATE, checks
from projects.ledger.funds import VoucherFunds, group_of, grouped
from projects.ledger.opening import on_offer
from projects.ledger.reading import BY_ID, NEWEST, PER_PAGE, Ledger
from projects.models import Estimate, LedgerDigest, Project, Round, VoucherFault
from projects.models.ledger import STILL_CURRENT
from projects.programs.vouchers import Check
from projects.standing import Standing
from quantifier.spreadsheets.cells.stages import ISSUED
from quantifier.spreadsheets.tables.vouchers.record import Record

# Another release may check differently.
_HERE = Path(__file__).parent
_SOURCES = sorted([*_HERE.glob("*.py"), *_HERE.parent.glob("programs/vouchers/*.py")])
_RELEASE = zlib.crc32(b"".join(map(Path.read_bytes, _SOURCES)))
_NAMED = 5
# In SQL, as every view of a ledger asks it. Some checks rest on the district's other ledgers.
_STORED = """
    SELECT own.id AS project_id, change, rules, stamp, figures,
        (SELECT max(id) FROM projects_heaterlist) AS heater_list,
        (SELECT count(*) FROM projects_ledgerchange JOIN projects_project AS its ON its.id = project_id
            WHERE its.district_id = %s) AS changes
    FROM projects_project AS own LEFT JOIN projects_ledgerdigest ON project_id = own.id WHERE own.id = %s
"""


def glance(ledger: Ledger, standing: Standing) -> Glance:
    """Its checks are those that the ledger's own pages filter by."""
    kept, stamp = _stored(ledger, standing)
    figures = kept.figures if kept.stamp == stamp else refresh(ledger.project)
    found = []
    for chore in chores(ledger.project.round, timezone.localdate()):
        if chore.ends:
            first, last = (each.isoformat() for each in chore.ends)
            ids = [name for end, name in figures["ends"] if first <= end <= last]
            found.append(Found(chore, len(ids), ids[:_NAMED]))
        else:
            found.append(Found(chore, *figures["chores"][chore.code]))
    groups = [group_of((*row, Decimal(dollars))) for *row, dollars in figures["groups"]]
    return Glance(
        VoucherFunds(standing, on_offer(standing, ledger.opening), groups),
        found,
        [
            Found(Check(code, is_error, label, Q(fault_rows__code=code)), count, ids)
            for code, is_error, label, count, ids in figures["checks"]
        ],
        figures["next"],
        figures["newest"],
    )


def _stored(ledger: Ledger, standing: Standing) -> tuple[Any, str]:
    """The digest, with `new_rules` beside its `rules`, and the stamp that it must have to be current."""
    assert standing.award, "only a project with an award has a ledger"
    project, opening = ledger.project, on_offer(standing, ledger.opening)
    kept: Any = next(iter(LedgerDigest.objects.raw(_STORED, [project.district_id, project.pk])))
    settings = [getattr(project.round, field.attname) for field in Round._meta.concrete_fields]
    lists = ledger.tract_list and ledger.tract_list.pk, kept.heater_list, project.district.counties
    kept.new_rules = repr((_RELEASE, standing.award.pk, [each.pk for each in ledger.approvals], settings, lists))
    more = ledger.change, kept.changes, project.district.keeps_households, opening and opening.through
    return kept, repr((kept.new_rules, more))


@transaction.atomic
def refresh(project: Project) -> dict[str, Any]:
    """Under the same rules, only new versions of vouchers are checked."""
    standing = standings.lock(project)
    ledger = Ledger.now(project, standing=standing)
    kept, stamp = _stored(ledger, standing)
    if standing.award and kept.stamp != stamp:
        made = _check(ledger, standing.award, since=kept.change if kept.rules == kept.new_rules else 0)
        kept.figures = _sums(ledger, standing) | _work(ledger) | {"checks": list(_tally(project, made))}
        kept.change, kept.rules, kept.stamp = ledger.change, kept.new_rules, stamp
        kept.save()
    return dict(kept.figures)


def _check(ledger: Ledger, award: Estimate, since: int) -> list[Check]:
    project, made = ledger.project, [*checks(ledger, award), *households.same_address(ledger.project)]
    # These rest on other vouchers too, so they are always made again.
    of_pairs = [check for check in made if check.code in (DUPLICATE, households.SAME_ADDRESS)]
    alone = [check for check in made if check not in of_pairs]
    outdated = Q(code__in=(DUPLICATE, households.SAME_ADDRESS)) | Q(voucher__replaced_in__lt=STILL_CURRENT)
    project.faults.filter(outdated if since else Q()).delete()

    def rows(vouchers: Any, *more: str) -> Any:
        names = "pk", "key", "priority_counted", *Record._fields, *more
        return vouchers.values_list(*names, named=True).iterator(chunk_size=10_000)

    new = ledger.every().filter(added_in__gt=since).annotate(flags=flags(list(map(failing, alone))))
    failed = [(c, row) for row in rows(new, "flags") for c, fails in zip(alone, row.flags, strict=True) if fails]
    failed += [(check, row) for check in of_pairs for row in rows(ledger.every().filter(failing(check)))]
    faults = (
        VoucherFault(project_id=project.pk, voucher_id=r.pk, code=c.code, message=c.message(r)) for c, r in failed
    )
    VoucherFault.objects.bulk_create(faults, batch_size=5000)
    return made


def _tally(project: Project, made: Sequence[Check]) -> Iterator[list[Any]]:
    ids = defaultdict(list)
    for code, name in project.faults.order_by("voucher__key").values_list("code", "voucher__voucher_id"):
        ids[code].append(name)
    return ([c.code, c.is_error, c.label, len(ids[c.code]), ids[c.code][:_NAMED]] for c in made)


def _sums(ledger: Ledger, standing: Standing) -> dict[str, Any]:
    opening = on_offer(standing, ledger.opening)
    rows = grouped(ledger.in_force(), Q(installed_on__lte=opening.through) if opening else Q())
    return {"groups": [[*row, str(dollars)] for *row, dollars in rows]}


def _work(ledger: Ledger) -> dict[str, Any]:
    """Issued vouchers are kept with their last days, so that a new day needs no new digest."""
    funding_round, vouchers = ledger.project.round, ledger.in_force()
    issued = vouchers.filter(stage=ISSUED).values_list("voucher_id", "issued_on", "expires_on", named=True)
    ends = sorted((end.isoformat(), each.voucher_id) for each in issued if (end := good_through(each, funding_round)))
    found = {}
    for chore in chores(funding_round, timezone.localdate()):
        if not chore.ends:
            its = vouchers.filter(chore.vouchers).order_by(F(f"{chore.sort}_on").asc(nulls_last=True), *BY_ID)
            found[chore.code] = list(its.values_list("pk", "voucher_id"))
    return {
        "ends": ends,
        "chores": {code: [len(its), [name for _, name in its[:_NAMED]]] for code, its in found.items()},
        "next": found["in-line"][:3],
        "newest": list(vouchers.order_by(*NEWEST).values_list("pk", flat=True)[:PER_PAGE]),
    }
