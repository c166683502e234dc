"""Words that a county office does not use are nowhere that a user reads."""

import ast
import re
from pathlib import Path

import pytest
from django.urls import reverse

from tests.support import text
from tests.web.test_every_route import ROUTES, site  # noqa: F401

ROOT = Path(__file__).parents[2]
LABELS = (
    "What needs doing|Report implemented change-outs|Move to newer factors|Less spent|Less promised|Less offered"
    "|Act on this project|Check your answers|Set a field|How this was worked out|Most percent for|Old stove or insert"
    "|Leaves unallocated|As the tract suggests|Only for those that have none|Payment reference|Household town"
    "|Retention agreement on|Struck out|Take back|Download the brief|The state's workbook"
)
PHRASES = (
    "(un)?tick(ed|s|ing)?|mend(ed|s|ing)?|past (its|their) dates?|ran out|free to issue|promised|than there is"
    "|taken back|cancell(ing)|put back in line|typed counts|as far as it has got|last day for the work"
    "|still to be chosen|the brief|colour|licence|programme|whilst|fortnight|labelled|modelled|grey"
)
OLD_WORDS = re.compile(rf"\b(?:{LABELS}|Cancelled|(?i:{PHRASES}))\b|\b(?:is|was|are|were|or|been) cancelled\b")
NOT_READ = re.compile(r"(?s)\{#.*?#\}|\{\{.*?\}\}|```.*?```|`[^`]*`|\]\([^)]*\)")


def old_words_in(words):
    return {found[0] for found in OLD_WORDS.finditer(" ".join(words.split()))}


def quoted_text(tag):
    return [each for each in re.findall('"([^"]*)"', tag) if " " in each or each.istitle()]


def words_of_a_template(source):
    """Its text, and the quoted text that it passes to tags."""
    return re.sub(r"(?s)\{%.*?%\}", lambda tag: " ".join(quoted_text(tag[0])), source)


def words_of_a_module(source):
    """Its strings, but for docstrings, codes, and the other names by which a column is known in a file."""
    tree = ast.parse(source)
    not_shown = [node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)]
    not_shown = {id(node) for node in not_shown if isinstance(node, ast.Constant)}
    strings = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and id(node) not in not_shown]
    return " | ".join(each for each in strings if isinstance(each, str) and (" " in each or each.istitle()))


def files(pattern):
    return [path for path in ROOT.glob(pattern) if not {"migrations", "compat"} & set(path.parts)]


def test_the_scan_finds_what_it_looks_for():
    template = '<b>Tick all</b> {% badge "struck" "Struck out" %} {% if x == "cancelled" %}'
    assert old_words_in(words_of_a_template(template)) == {"Tick", "Struck out"}
    assert old_words_in(words_of_a_module('"""Mend it."""\nlabel = f"{n} ran out"')) == {"ran out"}


@pytest.mark.parametrize(
    ("patterns", "words_of"),
    [
        (("templates/**/*.*",), words_of_a_template),
        (("projects/**/*.py", "factors/**/*.py", "quantifier/**/*.py"), words_of_a_module),
        (("README.md", "docs/*.md"), str),
    ],
    ids=["templates", "code", "guides"],
)
def test_no_file_has_them(patterns, words_of):
    paths = [path for pattern in patterns for path in files(pattern)]
    found = {str(path): old_words_in(NOT_READ.sub(" ", words_of(path.read_text()))) for path in paths}
    assert len(found) > 10
    assert {path: words for path, words in found.items() if words} == {}


def test_no_page_has_them(site):  # noqa: F811
    found = {}
    for route, (target, outcomes, _) in ROUTES.items():
        allowed = [client for client, outcome in zip(site.clients, (outcomes or "").split()) if outcome == "ok"]  # noqa: B905
        for client in allowed[:1]:
            page = client.get(reverse(route, args=site.targets[target]))
            if page.get("Content-Type", "").startswith("text/html"):
                found[route] = old_words_in(text(page))
    assert len(found) > 100
    del found["api-docs"]  # it lists codes, which do not change
    assert {route: words for route, words in found.items() if words} == {}
