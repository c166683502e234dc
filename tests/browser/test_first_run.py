import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from projects.models import Project
from tests.browser.actions import download, follow, press, shows
from tests.browser.axe import faults
from tests.hosting.server import ROOT, serving
from tests.support import PASSWORD, pdf_text


@contextmanager
def as_under_nohup():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGHUP, before)


def create_account(page, name):
    page.get_by_label("Full name").fill(name)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password again").fill(PASSWORD)
    press(page, "Create account")
    shows(page, "Your account is ready")


def test_the_first_admin_sets_up_the_site_and_it_is_all_there_after_a_restart(browser, tmp_path):
    # Each window closes before its server stops, which would wait for the window's connections.
    with as_under_nohup(), serving(tmp_path, stop=signal.SIGHUP) as server, browser.new_page() as page:
        assert server.address.startswith("http://127.0.0.1:")
        page.goto(server.links[0])
        page.get_by_label("Email address").fill("admin@example.org")
        create_account(page, "First admin")
        follow(page, "Create a round")
        page.get_by_label("Name").fill("First round")
        page.get_by_label("Opens on").fill("2020-01-01")
        page.get_by_label("Closes on").fill("2099-12-31")
        press(page, "Save round")
        follow(page, "Users")
        follow(page, "Invite someone")
        page.get_by_label("Email address").fill("staff@example.org")
        page.get_by_label("District staff").check()
        page.get_by_label("District", exact=True).select_option(label="Modoc County APCD")
        press(page, "Create invitation")
        page.goto(page.get_by_label("Their link").input_value())
        create_account(page, "First staff")
        signed_in = page.context.storage_state()
    assert not (tmp_path / "data" / "postgres" / "postmaster.pid").exists()

    with serving(tmp_path) as server, browser.new_page(storage_state=signed_in) as page:
        assert server.links == []
        page.goto(f"{server.address}projects/new/")
        shows(page, "Modoc County APCD", "First round")
    assert not (tmp_path / "data" / "postgres" / "postmaster.pid").exists()


@pytest.fixture
def from_a_wheel(tmp_path):
    """How to run a wheel built now and installed elsewhere. Only its dependencies come from here."""
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    install = ["install", "--no-deps", "--no-index", "--target", tmp_path / "site", *tmp_path.glob("*.whl")]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    return {"command": [tmp_path / "site" / "bin" / "quantifier", "serve"], "PYTHONPATH": str(tmp_path / "site")}


def test_the_demo_runs_from_a_wheel_is_apart_and_has_each_role_and_every_state(browser, tmp_path, from_a_wheel):
    real_database = f"postgres:///must-not-be-used?host={tmp_path}"
    with serving(tmp_path, "--demo", DATABASE_URL=real_database, **from_a_wheel) as server, browser.new_page() as page:
        page.goto(server.address)
        assert faults(page) == []
        statuses = set()
        for role, heading in (
            ("Admin", "Manage the program"),
            ("Reviewer", "Statewide results"),
            ("Auditor", "Statewide results"),
            ("District staff", "To do"),
        ):
            press(page, role)
            expect(page.get_by_role("heading", level=1)).to_have_text(heading)
            assert faults(page) == []
            for number in (3, 2, 1):
                page.goto(f"{server.address}projects/?page={number}")
                statuses |= set(page.locator("main .badge").all_inner_texts())
        assert statuses == {*Project.Status.labels, "Imported"} - {"Discarded"}
        follow(page, "Mountain communities stove change-out")
        assert "MADE-UP DATA" in pdf_text(download(page, page.get_by_role("link", name="Full record (PDF)")))
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["demo"]
