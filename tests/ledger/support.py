import re
from datetime import date, timedelta
from decimal import Decimal
from uuid import uuid4

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from projects.estimates import drafts
from projects.estimates.workflow import make_move
from projects.ledger import writing
from projects.ledger.change_set import ChangeSet, Entry
from projects.ledger.checks import report_findings
from projects.ledger.saved import current_vouchers
from projects.ledger.writing import ChangeRequest
from projects.models import Action, Stage
from projects.state import ProjectState
from quantifier.vouchers.data import BLANK_VOUCHER, VoucherData
from quantifier.vouchers.ids import voucher_key
from tests.support import CASES, HTMX, fields, text

LEDGER = "/projects/NSI-001/vouchers/"
IMPORT = f"{LEDGER}import/"
CLEAN = (CASES / "vouchers.csv").read_bytes()
AS_TYPED = (CASES / "vouchers-as-typed.csv").read_bytes()
TRACKING_SHEET = (CASES / "ordinary" / "tracking-sheet.xlsx").read_bytes()
SIX_FIGURES = ["303 MTCO2e", "11,703 lb", "1,463 lb", "630 lb", "19,689 lb", "$34,515.50"]
DAY = date(2024, 3, 1)


def voucher(voucher_id="V-1", **changes):
    """One that passes every check."""
    values = BLANK_VOUCHER._asdict() | {
        "voucher_id": voucher_id,
        "installed_on": DAY,
        "old_device": "uncertified",
        "new_device": "pellet",
        "county": "Nevada",
        "census_tract": "06057000100",
        "amount": Decimal(2500),
        "old_device_destroyed_on": DAY,
        "status": "active",
    }
    record = VoucherData(**values | changes)
    return record.at_stage(record.stage) if "stage" in changes else record.with_stage_from_status()


def put(user, project, *records, **more):
    """Adds these vouchers, or replaces those with their ids."""
    saved = current_vouchers(project)
    keys = [voucher_key(record.voucher_id) for record in records]
    entries = [Entry(k, r, saved[k].pk if k in saved else None) for k, r in zip(keys, records, strict=True)]
    request = ChangeRequest(user=user, token=uuid4(), summary="A test", **more)
    return writing.save_change(project, ChangeSet(entries), request)


def ledger(project):
    return {each.record.voucher_id: each.record for each in current_vouchers(project).values()}


def page_of(project, voucher_id):
    return f"{LEDGER}{current_vouchers(project)[voucher_key(voucher_id)].pk}/"


def upload(client, content, url=IMPORT, **choices):
    file = SimpleUploadedFile("list.csv", content.encode() if isinstance(content, str) else content)
    return client.post(url, {"file": file, **choices}, headers=HTMX)


def last_step(client, content, url=IMPORT, **choices):
    upload(client, content, url, **choices)
    return client.get(f"{url}confirm/", follow=True)


def confirm(client, preview, url=IMPORT, **more):
    return client.post(f"{url}confirm/", fields(preview) | more, follow=True)


def submit_report(user, project):
    """Of the ledger as it stands, with any warnings explained."""
    return submit_explained(user, drafts.start_revision(user, project, Stage.IMPLEMENTED))


def submit_explained(user, report):
    explanations = {each.code: "Explained." for each in report_findings(report, ProjectState.of(report.project).award)}
    make_move(user, Action.SUBMIT, report, explanations=explanations)
    return report


def waiting(voucher_id, **changes):
    return BLANK_VOUCHER.replace(**{"voucher_id": voucher_id, "old_device": "uncertified", "applied_on": DAY} | changes)


def issued(voucher_id, amount=2500, days_left=20, **changes):
    today = timezone.localdate()
    dates = {"issued_on": today + timedelta(days_left - 28), "expires_on": today + timedelta(days_left)}
    return waiting(voucher_id, **{"new_device": "pellet", "amount": Decimal(amount)} | dates | changes)


def to_act(project, move, *ids):
    saved = current_vouchers(project)
    ticked = "".join(f"&voucher={saved[voucher_key(each)].pk}" for each in ids)
    return f"/projects/{project.reference}/vouchers/act/?move={move}{ticked}"


def stages(project):
    return {name: record.stage for name, record in ledger(project).items()}


def to_do(client):
    """The ledger's row of things to do, with their counts."""
    return text(client.get(LEDGER)).partition("To do")[2].partition("Status All")[0].strip()


def ids_under(client, query):
    """The ids of the vouchers that a filter lists."""
    rows = client.get(f"{LEDGER}?{query}").content.decode().partition("<tbody>")[2]
    return sorted(re.findall(rf'<a [^>]*href="{LEDGER}\d+/"[^>]*>([^<]+)</a>', rows))
