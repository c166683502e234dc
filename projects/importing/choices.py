"""What a district's headings and wordings mean: asked on the import page, and remembered."""

from collections.abc import Mapping
from dataclasses import dataclass

from projects.models import ImportChoice
from quantifier.accounts.models import District
from quantifier.spreadsheets.cells.columns import wording_key
from quantifier.spreadsheets.cells.rows import says_total
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.sheet import Choices, Sheet
from quantifier.spreadsheets.opening.wording import plain

_MOST_WORDINGS = 40
_MOST_HEADINGS = 100
_EXAMPLES = 3
_EXAMPLE_LENGTH = 40


def remembered(district: District | None, kind: str, posted: Mapping[str, object]) -> Choices:
    """The district's earlier choices, with those just made on the page over them."""
    columns = {}
    wordings = {}
    earlier = district.import_choices.all() if district else []
    for choice in earlier:
        if choice.scope == kind:
            columns[choice.text] = choice.meaning
        elif " " in choice.text or wording_key("", choice.text) == choice.text:  # a "Y" with no heading says nothing
            wordings[choice.scope, choice.text] = choice.meaning
    for name in posted:
        match name.split(":"):
            case ["column", heading]:
                columns[heading] = str(posted[name])
            case ["wording", column, text]:
                wordings[column, text] = str(posted[name])
    return Choices(str(posted.get("sheet", "")), columns, wordings)


def used(table: Table, choices: Choices) -> Choices:
    """The choices that this file needed."""
    columns = {
        heading: meaning or ""
        for sheet in _sheets(table)
        for heading, meaning in zip(map(plain, sheet.header.cells), sheet.meanings, strict=True)
        if heading in choices.columns
    }
    wordings = {each.key: each.meaning for each in table.wordings if each.meaning}
    return Choices("", columns, wordings, taken=choices.taken)


def remember(district: District, kind: str, choices: Choices) -> None:
    found = {(kind, heading): meaning for heading, meaning in choices.columns.items()} | dict(choices.wordings)
    ImportChoice.objects.bulk_create(
        [
            ImportChoice(district=district, scope=scope, text=text, meaning=found[scope, text])
            for scope, text in sorted(found)
        ],
        update_conflicts=True,
        unique_fields=["district", "scope", "text"],
        update_fields=["meaning"],
    )


@dataclass(frozen=True)
class Question:
    """One drop-down on the import page, or a box to type in if it has no options."""

    name: str
    text: str
    about: str
    options: Mapping[str, str]
    answer: str


def _sheets(table: Table) -> list[Sheet]:
    return list(table.sheet.parts or [table.sheet])


def heading_questions(table: Table) -> list[Question]:
    """A question for each column of the file, with a few of its values."""
    options = {each.key: each.label for each in table.columns}
    ids = [each.key for each in table.columns if each.is_id]
    questions: dict[str, Question] = {}
    for sheet in _sheets(table):
        rows = [row for row in sheet.rows[:50] if sum(map(bool, row.cells)) > 1 and not any(map(says_total, row.cells))]
        for position, (heading, meaning) in enumerate(zip(sheet.header.cells, sheet.meanings, strict=True)):
            if plain(heading) and position not in sheet.personal and (meaning or len(questions) < _MOST_HEADINGS):
                texts = filter(
                    None, (sheet.shown(row, position) if meaning in ids else row.at(position) for row in rows)
                )
                about = " · ".join(text[:_EXAMPLE_LENGTH] for text in list(dict.fromkeys(texts))[:_EXAMPLES])
                name = f"column:{plain(heading)}"
                questions.setdefault(name, Question(name, heading, about, options, meaning or ""))
    return list(questions.values())


def personal_headings(table: Table) -> list[str]:
    named = (sheet.header.at(position) for sheet in _sheets(table) for position in sorted(sheet.personal))
    return list(dict.fromkeys(filter(plain, named)))


def wording_questions(table: Table) -> list[Question]:
    """A question for each unknown wording, with the unanswered ones first."""
    wordings = sorted(table.wordings, key=lambda each: bool(each.meaning))[:_MOST_WORDINGS]
    named = (("wording:{}:{}".format(*each.key), each) for each in wordings)
    return [Question(name, each.text, each.heading, each.column.options, each.meaning) for name, each in named]
