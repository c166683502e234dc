"""What a district's headings and wordings mean: asked on the import page, and remembered."""

from collections.abc import Mapping
from dataclasses import dataclass

from projects.models import ImportChoice
from quantifier.accounts.models import District
from quantifier.spreadsheets.cells.columns import Table
from quantifier.spreadsheets.opening.sheet import Choices, is_personal, plain

_MOST_WORDINGS = 40
_MOST_HEADINGS = 100


def remembered(district: District, kind: str, posted: Mapping[str, object]) -> Choices:
    """The district's earlier choices, with those just made on the page over them."""
    columns, wordings = {}, {}
    for choice in district.import_choices.all():
        if choice.scope == kind:
            columns[choice.text] = choice.meaning
        else:
            wordings[choice.scope, choice.text] = choice.meaning
    for name in posted:
        match name.split(":"):
            case ["column", heading]:
                columns[heading] = str(posted[name])
            case ["wording", column, text]:
                wordings[column, text] = str(posted[name])
    return Choices(str(posted.get("sheet", "")), columns, wordings)


def used(table: Table, choices: Choices) -> Choices:
    """Those that this file needed."""
    headings = map(plain, table.sheet.header.cells)
    meanings = zip(headings, table.sheet.meanings, strict=True)
    columns = {heading: meaning or "" for heading, meaning in meanings if heading in choices.columns}
    wordings = {(each.column.key, plain(each.text)): each.meaning for each in table.wordings if each.meaning}
    return Choices("", columns, wordings)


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
    """One drop-down on the import page."""

    name: str
    text: str
    about: str
    options: Mapping[str, str]
    answer: str


def heading_questions(table: Table) -> list[Question]:
    sheet, options = table.sheet, {column.key: column.label for column in table.columns}
    questions: dict[str, Question] = {}
    for position, heading in enumerate(sheet.header.cells[:_MOST_HEADINGS]):
        if plain(heading) and not is_personal(heading):
            example = next((row.at(position) for row in sheet.rows[:20] if row.at(position)), "")
            name = f"column:{plain(heading)}"
            questions.setdefault(name, Question(name, heading, example, options, sheet.meanings[position] or ""))
    return list(questions.values())


def wording_questions(table: Table) -> list[Question]:
    """Those still to answer come first."""
    wordings = sorted(table.wordings, key=lambda each: bool(each.meaning))[:_MOST_WORDINGS]
    named = ((f"wording:{each.column.key}:{plain(each.text)}", each) for each in wordings)
    return [Question(name, each.text, each.column.label, each.column.options, each.meaning) for name, each in named]
