import re

from django.urls import get_resolver

from projects.help import pages
from projects.help.topics import GUIDES, TOPICS
from tests.support import signed_in, text
from tests.web.test_every_route import route_names


def test_every_link_into_and_within_the_manual_leads_somewhere(client, db):
    html = {name: pages.page(name).html for name in pages.files("*.md")}
    wanted = {*TOPICS.values(), *GUIDES.values()}
    for name, own in html.items():
        for address in re.findall('(?:href|src)="([^"]+)"', own):
            if address.endswith(".png"):
                assert client.get(address).content.startswith(b"\x89PNG")
            elif not address.startswith("https://"):
                wanted.add(name + address if address[0] == "#" else address.removeprefix("/help/").replace("/", ""))
    for name, _, anchor in (each.partition("#") for each in wanted):
        assert not anchor or f'id="{anchor}"' in html[name], (name, anchor)
        assert name in html
    assert set(TOPICS) <= set(route_names(get_resolver().url_patterns))


def test_a_page_links_to_the_part_that_explains_it(client, owner, reviewer, award):
    def link(visitor, url):
        return re.search(r'href="/help/([^"]+)"[^>]*>Help', visitor.get(url).content.decode())[1]

    assert link(signed_in(owner), "/projects/NSI-001/") == "district-staff/"
    assert link(signed_in(reviewer), award.url("reduce")) == "reviewers/#after-the-award"
    assert link(client, "/") == "using/"
    assert "Guide for district staff" in text(client.get("/help/district-staff/"))
    assert client.get("/help/nothing/").status_code == 404
