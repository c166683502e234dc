import re
from datetime import date, timedelta
from html import unescape
from uuid import uuid4

from django.db import transaction

from projects.ledger import households
from projects.waiting_list import editing
from projects.waiting_list.ordering import waiting_list
from quantifier.accounts.models import District
from quantifier.vouchers.households import HouseholdDetails
from quantifier.vouchers.ids import voucher_key
from tests.ledger.support import waiting
from tests.support import fields

LIST = "/waiting-list/"
CAPS = {"stove_cap": 2500, "enhanced_stove_cap": 5000, "heat_pump_cap": 4000, "enhanced_heat_pump_cap": 9000}


def march(day):
    return date(2024, 3, 1) + timedelta(day - 1)


def add_applicant(user, voucher_id, day=1, details=None, method="woodsmoke", **changes):
    """One who is in no project."""
    application = waiting(voucher_id, applied_on=march(day), **changes), HouseholdDetails(**details or {})
    return editing.add(user, District.objects.get(pk=user.district_id), method, [application], uuid4())[0]


def give_details(project, voucher_id, **details):
    with transaction.atomic():
        households.save(project, {voucher_key(voucher_id): details})


def places(method="woodsmoke"):
    return waiting_list(District.objects.get(pk="NSI"), method)


def order():
    return [str(place.file) for place in places()]


def who(*ids):
    by_id = {str(place.file): place.file.reference for place in places()}
    return "-".join(by_id[each] for each in ids)


def issue_page(client, reference, *ids):
    return client.get(f"{LIST}issue/", {"project": reference, "who": who(*ids)})


def submit_page(client, page, **changes):
    """Sends the form that posts, as it stands on a page that was opened earlier."""
    form = re.search(r'<main.*?(<form[^>]*method="post"[^>]*>)', page.content.decode(), re.DOTALL)[1]
    action = re.search(' action="([^"]*)"', form)
    path = page.request["PATH_INFO"]
    url = unescape(action[1]) if action else f"?{page.request['QUERY_STRING']}"
    return client.post(path + url if url.startswith("?") else url, fields(page) | changes, follow=True)


def amounts_on(page):
    return {name: value for name, value in fields(page).items() if name.startswith("amount_")}
