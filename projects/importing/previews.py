"""From a file and a person's answers to all that the three steps show."""

from dataclasses import replace
from typing import Any

from django.http import QueryDict
from django.template.defaultfilters import pluralize

from projects.importing import choices as choosing
from projects.importing import corrections, left_out
from projects.importing.redaction import redact
from projects.importing.targets import Target
from projects.importing.uploads import Upload
from quantifier.methods.calculation import listed
from quantifier.spreadsheets.cells.table import Table, names_of
from quantifier.spreadsheets.opening.files import Opened, open_file
from quantifier.spreadsheets.opening.header import Matcher
from quantifier.spreadsheets.opening.sheet import Choices, SheetRow
from quantifier.spreadsheets.problems import Cause, Problem, quoted
from quantifier.spreadsheets.tables.method_files import ENTRIES_SHEET


def start(target: Target, file_name: str, content: bytes, posted: QueryDict) -> Upload:
    """Takes the place of this person's last upload there. Raises FileError."""
    choices = choosing.remembered(target.district, target.kind, posted)
    columns = target.columns()
    matcher = Matcher(names_of(columns), [column.key for column in columns if column.required], choices.columns)
    opened, alike = redact(open_file(content, matcher), matcher)
    preferred = [name for name in (choices.sheet, ENTRIES_SHEET) if name in alike]
    choices = replace(choices, sheet="", sheets=preferred[:1] or alike or [choices.sheet])
    earlier = Upload.find(target.slot)
    upload = read(target, Upload(target.slot, file_name, choices), opened, choices)
    upload.keep_file(opened)
    if earlier:
        earlier.forget()
    return upload.save()


def read(target: Target, upload: Upload, opened: Opened, choices: Choices) -> Upload:
    """Reads the file under these choices, and gives the upload with its preview. Raises FileError."""
    stamp = target.stamp()  # first, so that a change made meanwhile shows
    table = target.read(opened, choices)
    sheet = table.sheet
    of_rows = corrections.left_out(table, choices)
    grouped = {id(problem) for problems in of_rows.values() for problem in problems}
    read_sheets = [part.name for part in sheet.parts or [sheet]]
    preview: dict[str, Any] = {
        "stamp": stamp,
        "sheets": {grid.name: grid.name in read_sheets for grid in opened.grids if grid.rows},
        "headings": choosing.heading_questions(table),
        "personal": choosing.personal_headings(table),
        "obstacles": [_in_plain_words(table, problem) for problem in table.problems if id(problem) not in grouped],
    }
    if not preview["obstacles"]:
        questions = corrections.CorrectionQuestions(table, choices)
        lines = left_out.in_words(table, of_rows)
        out = len({problem.row for problems in of_rows.values() for problem in problems})
        mended = {row.number for row in table.rows} & {number for _, number in choices.mends} if choices.mends else ()
        remarks = ""
        if mended:
            remarks += f". Rows fixed during the import: {len(mended):,}"
        if out:
            remarks += f". Left out {out:,} row{pluralize(out)}: {'; '.join(lines)}"
        preview |= {
            "good": len(table.rows),
            "faulty": table.faulty_rows,
            "left_out": out,
            "left_out_lines": lines,
            "notes": table.notes,
            "groups": questions.groups(),
            "settled": questions.settled(),
            "date_order": questions.date_order(),
            **target.outcome(table, choosing.used(table, choices), remarks),
        }
    return replace(upload, choices=choices, preview=preview)


def _in_plain_words(table: Table, problem: Problem) -> str:
    labels = [column.label for column in table.columns if column.key in problem.keys]
    where = f"In {quoted(problem.row.sheet)}: " if isinstance(problem.row, SheetRow) else ""
    if problem.cause is Cause.NO_COLUMN:
        return f"{where}Choose the column{pluralize(len(labels))} for {listed(labels)}."
    if problem.cause is Cause.TWO_COLUMNS:
        return f"{where}{problem.subject} are both set to {labels[0]}. Keep one."
    return problem.message


def with_columns(upload: Upload, posted: QueryDict) -> Choices:
    """The choices, with the columns and sheets that were posted.

    Only what differs from our guess is a choice, so that better guesses can reach the rest.
    """
    preview = upload.preview
    choices = upload.choices
    changed = {
        question.name.removeprefix("column:"): (question.answer, given)
        for question in preview["headings"]
        if (given := str(posted.get(question.name, question.answer))) != question.answer
        and given in ("", *question.options)
    }
    before = [name for name, is_read in preview["sheets"].items() if is_read]
    sheets = [name for name in preview["sheets"] if name in posted.getlist("sheet")] or before
    if not changed and sheets == before:
        return choices
    # A mend is of one cell, and would land on another.
    moved = {key for keys in changed.values() for key in keys}
    mends = {at: text for at, text in choices.mends.items() if sheets == before and at[0] not in moved}
    columns = {**choices.columns, **{heading: given for heading, (_, given) in changed.items()}}
    return replace(choices, columns=columns, sheets=sheets, mends=mends)


def with_corrections(upload: Upload, posted: QueryDict) -> Choices:
    preview = upload.preview
    asked = [*(mend for group in preview["groups"] for mend in group.mends), *preview["settled"], preview["date_order"]]
    return corrections.answered(upload.choices, list(filter(None, asked)), posted)


def with_picks(upload: Upload, posted: QueryDict) -> Choices:
    """The choices, with the picks among the differences that the page listed.

    "All" is no answer for one that comes up later.
    """
    picked = set(posted.getlist("take"))
    marks = upload.preview.get("marks", set())
    return replace(upload.choices, taken=frozenset(marks if "all" in picked else marks & picked))
