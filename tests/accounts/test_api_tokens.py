import io
import re
from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from quantifier.accounts import tokens
from quantifier.accounts.models import AuditEntry
from tests.accounts.test_sign_in import NEW_PASSWORD, choose_password
from tests.statewide.test_dashboard import at
from tests.support import fields, send, signed_in, text

TOKENS = "/accounts/tokens/"


def works(secret):
    return Client().get("/api/v1/projects", headers={"Authorization": f"Bearer {secret}"}).status_code == 200


@pytest.mark.parametrize("reset", ["link", "changepassword", "two-factor", "reset_two_factor"])
def test_a_reset_revokes_that_persons_tokens(owner, teammate, admin, reset):
    theirs, anothers = tokens.issue(owner, "Nightly"), tokens.issue(teammate, "Weekly")
    if reset == "link":
        choose_password(signed_in(admin).post(f"/users/{owner.pk}/reset-link/").context["link"])
    elif reset == "two-factor":
        signed_in(admin).post(f"/users/{owner.pk}/reset-two-factor/")
    else:
        with patch("getpass.getpass", return_value=NEW_PASSWORD):
            call_command(reset, owner.email, stdout=io.StringIO())
    assert (works(theirs), works(anothers)) == (False, True)
    assert AuditEntry.objects.filter(summary="Revoked the API token “Nightly”").count() == 1


@pytest.mark.parametrize(("chosen", "days"), [("30", 30), ("", 90)])
def test_a_new_token_works_through_its_last_day_and_an_earlier_one_goes_on(owner, chosen, days):
    earlier = tokens.issue(owner, "From before")
    secret = re.search(r"qtf_[\w-]+", send(signed_in(owner), TOKENS, name="New", days=chosen).content.decode())[0]
    noon = timezone.localtime().replace(hour=12)
    with at(noon + timedelta(days)):
        assert works(secret)
    with at(noon + timedelta(days + 1)):
        assert (works(secret), works(earlier)) == (False, True)
        page = signed_in(owner).get(TOKENS)
    assert ("New Expired" in text(page), "does not expire" in text(page), fields(page)["days"]) == (True, True, "90")
