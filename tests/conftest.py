import gc
import os
import runpy
import tempfile
from datetime import timedelta
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import environ
import hypothesis
import pytest
from django.conf import settings
from django.core.servers.basehttp import WSGIRequestHandler
from django.db import transaction
from django.db.backends.postgresql.operations import DatabaseOperations
from django.test import client as test_client
from django.utils import timezone

from factors.models import FactorSetVersion
from projects.models import Estimate, Round
from quantifier.accounts.districts import load_districts
from quantifier.accounts.models import Role
from quantifier.hosting.postgres import embedded_postgres
from tests import replay
from tests.accounts.support import sign_on_provider
from tests.bundled import put_in_bundled_sets
from tests.mail.server import MailServer
from tests.support import apply_for, approve, make_user, submit

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
hypothesis.settings.load_profile("seeded")
# The test server writes a reply in pieces, and would wait 40 ms before sending the last.
WSGIRequestHandler.disable_nagle_algorithm = True


def pytest_configure(config):
    """Where every core has a worker, each keeps to its own with its Postgres. Waking another core slows each query."""
    worker = getattr(config, "workerinput", None)
    cores = sorted(os.sched_getaffinity(0)) if worker and hasattr(os, "sched_getaffinity") else []
    if cores and len(cores) == worker["workercount"]:
        os.sched_setaffinity(0, [cores[int(worker["workerid"].removeprefix("gw")) % len(cores)]])


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """The folders with long tests go first, so that no core waits at the end for another to finish one."""
    first = ["hosting", "browser", "statewide", "api", "web"]
    items.sort(key=lambda item: [*first, item.path.parent.name].index(item.path.parent.name))


def pytest_collection_finish():
    """Searching everything imported for cycles, again and again, would slow every test."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder)) as url,
        pytest.MonkeyPatch.context() as patch,
    ):
        found = environ.Env.db_url_config(url)
        database = settings.DATABASES["default"]
        database["OPTIONS"].update(found.pop("OPTIONS"), options="-c synchronous_commit=off")
        database.update(found)
        patch.setattr(DatabaseOperations, "execute_sql_flush", _flush_past_triggers)
        # It would make Django's permissions again after each flush, and nothing here uses them.
        patch.setattr("django.core.management.commands.flush.emit_post_migrate_signal", lambda *args: None)
        yield


def _flush_past_triggers(operations, statements):
    """Frozen tables refuse to be emptied between tests. For so few rows, DELETE is also far quicker than TRUNCATE."""
    tables = operations.connection.introspection.django_table_names(only_existing=True)
    with transaction.atomic(), operations.connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute("LOCK projects_project IN EXCLUSIVE MODE")  # a page that was left may still be saving
        cursor.execute("; ".join(f"DELETE FROM {table}" for table in (*tables, "cache")))


@pytest.fixture(autouse=True)
def _pdfs_stop_at_html(request, monkeypatch):
    if not request.node.get_closest_marker("real_pdf"):
        monkeypatch.setattr("quantifier.pdf.print_html", str.encode)


@pytest.fixture(autouse=True, scope="session")
def _only_a_pages_own_context_is_kept():
    """The test client would copy it again for each part and each widget."""
    store = test_client.store_rendered_templates
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            test_client, "store_rendered_templates", lambda kept, **sent: kept.get("context") or store(kept, **sent)
        )
        yield


@pytest.fixture
def factor_set(db):
    load_districts()
    put_in_bundled_sets()
    replay.reset_ids()
    return FactorSetVersion.objects.named("woodsmoke-2021-22")


@pytest.fixture
def open_round(factor_set):
    today = timezone.localdate()
    return Round.objects.create(
        name="Test round", factor_set=factor_set, opens_on=today - timedelta(30), closes_on=today + timedelta(30)
    )


@pytest.fixture
def owner(factor_set):
    return make_user("owner", Role.STAFF, "NSI")


@pytest.fixture
def teammate(factor_set):
    return make_user("teammate", Role.STAFF, "NSI")


@pytest.fixture
def outsider(factor_set):
    return make_user("outsider", Role.STAFF, "BUT")


@pytest.fixture
def reviewer(factor_set):
    return make_user("reviewer", Role.REVIEWER)


@pytest.fixture
def admin(factor_set):
    return make_user("admin", Role.ADMIN)


def _read_again(estimate, funding_round):
    estimate.refresh_from_db()
    estimate.project.refresh_from_db()
    estimate.project.round = funding_round
    return estimate


@pytest.fixture
def draft(owner, open_round):
    """A complete draft of the worked case: 58 change-outs, $300,000 and $50,000."""
    replay.once(("apply", owner.pk), lambda: apply_for(owner, open_round))
    return _read_again(Estimate.objects.latest("pk"), open_round)


@pytest.fixture
def submitted(owner, draft):
    replay.once(("submit", owner.pk, draft.pk), lambda: submit(owner, draft))
    return _read_again(draft, draft.project.round)


@pytest.fixture
def award(reviewer, submitted):
    replay.once(("approve", reviewer.pk, submitted.pk), lambda: approve(reviewer, submitted))
    return _read_again(submitted, submitted.project.round)


@pytest.fixture
def lawn_round(open_round):
    return Round.objects.create(
        name="Lawn round",
        factor_set=FactorSetVersion.objects.named("lawn-garden"),
        opens_on=open_round.opens_on,
        closes_on=open_round.closes_on,
        cost_effectiveness_limit=30_000,
    )


@pytest.fixture
def configure(settings, monkeypatch):
    """Applies the settings that these environment variables would change."""

    def apply(**environment):
        read = partial(runpy.run_path, find_spec("quantifier.settings").origin)
        before = read()
        for name, value in environment.items():
            monkeypatch.setenv(name, value)
        for name, value in read().items():
            if name.isupper() and value != before.get(name):
                setattr(settings, name, value)

    return apply


@pytest.fixture
def provider(configure, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with sign_on_provider() as running:
        configure(**running.environment)
        yield running


@pytest.fixture
def mail(settings):
    server = MailServer()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.SITE_URL = "127.0.0.1", server.port, "https://site.example"
    server.up()
    yield server
    server.down()
