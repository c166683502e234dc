"""Makes the small backup that stands for a release: `python -m tests.releases.make NAME`.

Everything in it is made up. Give each table that a release adds a row here.
"""

import os
import sys
import tempfile
from datetime import date
from decimal import Decimal
from pathlib import Path
from uuid import uuid4

import django
from django.db import transaction

from quantifier.hosting.postgres import embedded_postgres


def woodsmoke():
    """The worked case as awarded, its six vouchers as implemented, and some work under way."""
    from factors.models import FactorSetVersion
    from projects.importing.choices import remember
    from projects.ledger.views.tracts import add_tract_list
    from projects.models import Round
    from quantifier.spreadsheets.opening.sheet import Choices
    from tests.factors.support import copy, edit, revise
    from tests.ledger.support import CLEAN, confirm, put, submit_report, upload, voucher
    from tests.support import amend, apply_for, approve, make_user, signed_in, submit

    staff, reviewer, admin = make_user("staff", "staff", "NSI"), *(make_user(n, n) for n in ("reviewer", "admin"))
    version = FactorSetVersion.objects.named("woodsmoke-2021-22")
    dates = {"opens_on": date(2020, 1, 1), "closes_on": date(2099, 1, 1)}
    funding_round = Round.objects.create(name="Made-up round", factor_set=version, **dates)
    text = {"title": "Made-up stove swap", "description": "Tabs\tand lines\nstay, as do \\N, “quotes” and Piñon."}
    project = approve(reviewer, submit(staff, apply_for(staff, funding_round, served=["SIS"], **text))).project
    add_tract_list(admin, 2022, {"06057000100": "low-income-community"})
    client = signed_in(staff, SERVER_NAME="localhost")
    confirm(client, upload(client, CLEAN))
    approve(reviewer, submit_report(staff, project))
    both = {"priority": "low-income-community", "other_priorities": "low-income-household"}
    put(staff, project, voucher("Not yet destroyed", old_device_destroyed_on=None, **both))
    submit_report(staff, project)
    amend(staff, project, funds=310_000)
    wordings = {("new_device", "odd"): "pellet", ("status", "dropped y"): "void"}
    remember(staff.district, "vouchers", Choices("", {"ref": "voucher_id"}, wordings))
    apply_for(staff, funding_round, title="Made-up draft")
    newer = revise(admin, version, {("change_outs", "uncertified/pellet", "nox_lb"): 19})
    edit(admin, copy(admin, newer), {("grid", "ghg"): "0.003"})
    return staff, reviewer, admin, project


def the_rest(staff, reviewer, admin, project):
    from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret

    from factors.models import FactorSetVersion
    from projects.discussion.comments import add_comment
    from projects.estimates import drafts
    from projects.inventory import editing
    from projects.models import Round
    from projects.money import entries
    from quantifier.accounts import invitations, tokens, two_factor
    from quantifier.accounts.models import District
    from quantifier.methods.inventory.changes import BaselineRow
    from quantifier.methods.inventory.forecast import ForecastFactor
    from tests.inventory.support import county, make_inventory
    from tests.programs.test_lawn_projects import PLANNED, fill
    from tests.support import submit

    entries.allocate(admin, project.round, Decimal(900_000), {"NSI": Decimal(400_000), "BUT": Decimal(50_000)})
    between = {"from_district": District.objects.get(pk="BUT"), "district": staff.district}
    entries.transfer(reviewer, project.round, **between, amount=Decimal(5000), reason="Made up.", token=uuid4())
    add_comment(staff, project, "Our plan.", uuid4(), file=("plan.txt", bytes(range(256))))
    dates = {"opens_on": project.round.opens_on, "closes_on": project.round.closes_on}
    lawn = Round.objects.create(name="Made-up lawns", factor_set=FactorSetVersion.objects.named("lawn-garden"), **dates)
    submit(staff, fill(staff, drafts.start_project(staff, lawn, uuid4())[0], PLANNED, title="Made-up mowers"))
    survey = make_inventory(staff, county("Nevada", stoves_removed=5, stoves_to_gas=5), name="Made-up survey")
    earlier = [BaselineRow("Nevada", "fireplaces", {"pm25_tons_per_year": Decimal("12.5")})]
    editing.put_baseline(staff, survey, "Made-up baseline", earlier, editing.last_change(survey))
    later = [ForecastFactor(2030, "fireplaces", Decimal("1.02"), Decimal("0.9"))]
    editing.put_forecast(staff, survey, later, "Made up", editing.last_change(survey))
    invitations.invite("invited@example.org", "reviewer", None, invited_by=admin)
    tokens.issue(staff, "A made-up program")
    tokens.issue(staff, "One that expires", date(2099, 1, 1))
    TOTP.activate(admin, generate_totp_secret())
    two_factor.require(admin, True)
    two_factor.require(admin, False)


def vouchers_under_way(staff, admin, project):
    from projects.estimates import drafts
    from projects.ledger import households
    from projects.ledger.heaters import replace_list
    from quantifier.spreadsheets.tables.heaters import read_heaters
    from tests.ledger.support import issued, put, voucher, waiting
    from tests.ledger.test_certified_heaters import LIST

    put(staff, project, waiting("Waits"), issued("Issued"), voucher("Canceled", status="void"))
    households.set_keeps_households(staff, staff.district, True)
    with transaction.atomic():
        households.save(project, {"waits": {"household_name": "Made-up household", "note": "A made-up note."}})
    replace_list(admin, read_heaters(LIST, []))
    drafts.keep_explanations(project.estimates.get(status="draft"), {"comment": "Typed, and not yet sent."})


def an_undone_import(staff, project):
    from projects.ledger import undoing
    from tests.ledger.support import confirm, upload
    from tests.support import signed_in

    client = signed_in(staff, SERVER_NAME="localhost")
    confirm(client, upload(client, "voucher_id,applied_on,address\nWaits,2024-03-01,7 Made-up County Rd 12\n"))
    undoing.undo(staff, project.ledger_changes.first(), uuid4(), "Made up.", Decimal(0))


def moved_in(reviewer, admin):
    from projects.estimates.workflow import make_move
    from projects.importing.past_awards import writing
    from projects.importing.past_awards.reading import PastEstimate
    from projects.models import Action, Round
    from projects.programs.vouchers import VoucherLine, VoucherType
    from tests.support import make_user

    old = Round.objects.get(name="Made-up round")
    old.pk, old.name = None, "Made-up earlier round"
    old.save()
    lines, none = (VoucherLine(VoucherType("fireplace", "pellet"), 10, Decimal(0)),), Decimal(0)
    pasts = [
        PastEstimate(code, "Made up", date(2022, 7, 1), "awarded", False, Decimal(50_000), none, none, lines)
        for code in ("LAK", "TEH")
    ]
    first, second = (event.estimate for event in writing.add(admin, old, pasts, "made-up.csv"))
    make_move(admin, Action.STRIKE, first, comment="Made up.")
    make_move(reviewer, Action.REDUCE, second, comment="Made up.", amount=Decimal(30_000))
    make_user("auditor", "auditor")


def mail_and_links(staff, admin):
    from django.test import override_settings

    from quantifier.accounts import invitations, password_resets
    from quantifier.accounts.models import Invitation

    password_resets.make_link(admin, staff)
    with override_settings(EMAIL_CONFIGURED=True):
        invitations.queue_email(Invitation.objects.get(), "https://site.example")


def applicants_and_letters(staff, project):
    from projects.ledger import households
    from projects.letters import mailing
    from projects.models import Letterhead
    from projects.waiting_list import editing
    from tests.ledger.support import put, waiting
    from tests.waiting_list.support import add_applicant, places

    district = staff.district
    put(staff, project, waiting("Denied", stage="cancelled", denied="yes"))
    add_applicant(staff, "Listed", details={"household_name": "Made-up applicant", "household_language": "Spanish"})
    with transaction.atomic():
        households.lock_district(district)
        waiting_now = places()
        editing.move(staff, district, waiting_now, waiting_now[-1], 1, "Made up.")
    pieces = mailing.Batch.of(district, [place.file for place in waiting_now]).pieces
    mailing.record(staff, district, pieces, "printed", uuid4())
    Letterhead.objects.create(district=district, address="1 Made-up Street\nMade-up City", phone="555-0100")
    district.letter_wordings.create(name="waiting", language="English", text="Dear {name}: made up.")


def main(name):
    with tempfile.TemporaryDirectory() as folder, embedded_postgres(Path(folder)) as url:
        os.environ.update(DATABASE_URL=url, DJANGO_SETTINGS_MODULE="quantifier.settings", QUANTIFIER_SECRET_KEY="x")
        django.setup()
        from django.core.management import call_command

        from quantifier.accounts.districts import load_districts

        for command in ("migrate", "createcachetable", "load_factors"):
            call_command(command, verbosity=0)
        load_districts()
        staff, reviewer, admin, project = woodsmoke()
        the_rest(staff, reviewer, admin, project)
        vouchers_under_way(staff, admin, project)
        an_undone_import(staff, project)
        applicants_and_letters(staff, project)
        moved_in(reviewer, admin)
        mail_and_links(staff, admin)
        call_command("backup", Path(__file__).with_name(f"{name}.zip"))


if __name__ == "__main__":
    main(sys.argv[1])
