import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.factors.support import PELLET_GHG, PELLET_NOX, edit, value
from tests.spreadsheets.workbooks import rows_of, workbook
from tests.support import errors, fields, signed_in, text

VALUE, SOURCE = 4, 7


@pytest.fixture
def editor(admin):
    return signed_in(admin)


def download(client, draft):
    return rows_of(client.get(f"{draft.get_absolute_url()}factors.xlsx").content)


def change(rows, address, new_value, source="A new memo"):
    line = next(row for row in rows if tuple(row[:3]) == address)
    line[VALUE], line[SOURCE] = new_value, source or line[SOURCE]
    return rows


def upload(client, draft, rows):
    file = SimpleUploadedFile("factors.xlsx", workbook(Factors=rows))
    return client.post(f"{draft.get_absolute_url()}upload/", {"file": file})


def confirm(client, draft, preview):
    return client.post(f"{draft.get_absolute_url()}apply/", fields(preview), follow=True)


def test_the_same_file_again_changes_nothing(editor, factor_draft):
    assert "would change nothing" in text(upload(editor, factor_draft, download(editor, factor_draft)))


def test_changes_additions_and_drops_are_previewed_then_saved_once(editor, factor_draft):
    rows = change(download(editor, factor_draft), PELLET_GHG, 81.25)
    for row in rows:
        row[1] = "fireplace/propane" if row[1] == "fireplace/electric" else row[1]
    preview = upload(editor, factor_draft, rows)
    for expected in ("82 81.25 -0.9%", "Added Fireplace to propane stove", "Dropped Fireplace to electric stove"):
        assert expected in text(preview)
    assert value(factor_draft, PELLET_GHG) == 82

    confirm(editor, factor_draft, preview)
    assert "nothing new to save" in text(confirm(editor, factor_draft, preview))
    assert (value(factor_draft, PELLET_GHG), factor_draft.events.count()) == (81.25, 2)
    assert value(factor_draft, ("change_outs", "fireplace/propane", "rog_lb")) == 681


def test_a_table_that_the_file_does_not_mention_is_left_alone(editor, factor_set, factor_draft):
    rows = [row for row in download(editor, factor_draft) if row[0] in ("table", "prices")]
    confirm(editor, factor_draft, upload(editor, factor_draft, change(rows, ("prices", "cord", "value"), 400)))
    assert value(factor_draft, ("prices", "cord")) == 400
    assert factor_draft.load().tables["change_outs"] == factor_set.load().tables["change_outs"]


def test_a_changed_value_with_its_old_source_is_refused_and_the_user_told_to_choose_again(editor, factor_draft):
    refused = text(upload(editor, factor_draft, change(download(editor, factor_draft), PELLET_GHG, 81, source=None)))
    assert "Row 35, column source: The value has changed but its source has not" in refused
    assert "choose the file again" in refused


def test_a_file_from_before_a_colleagues_edit_is_refused(editor, colleague, factor_draft):
    rows = change(download(editor, factor_draft), PELLET_GHG, 81)
    edit(colleague, factor_draft, {PELLET_NOX: -20})
    assert "Test colleague changed this draft" in text(upload(editor, factor_draft, rows))
    assert "Test colleague changed this draft" in text(upload(editor, factor_draft, rows[3:]))
    assert "82 81" in text(upload(editor, factor_draft, change(download(editor, factor_draft), PELLET_GHG, 81)))


def test_a_colleagues_edit_between_preview_and_saving_is_not_overwritten(editor, colleague, factor_draft):
    rows = change(change(download(editor, factor_draft), PELLET_GHG, 81), PELLET_NOX, -18)
    preview = upload(editor, factor_draft, rows)
    edit(colleague, factor_draft, {PELLET_GHG: 90})
    assert "Nothing was saved" in text(confirm(editor, factor_draft, preview))
    assert (value(factor_draft, PELLET_GHG), value(factor_draft, PELLET_NOX)) == (90, -19)


def test_no_file_and_an_empty_file(editor, factor_draft):
    url = f"{factor_draft.get_absolute_url()}upload/"
    assert errors(editor.post(url)) == {"file": "Choose a file."}
    assert "empty" in errors(editor.post(url, {"file": SimpleUploadedFile("a.csv", b"")}))["file"]
