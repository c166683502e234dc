"""A file's problems grouped by cause, in its own headings, each with a way to fix it in place."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from django.template.defaultfilters import pluralize

from projects.importing.choices import Question, wording_questions
from quantifier.methods.calculation import listed
from quantifier.spreadsheets.cells.ambiguous_rows import (
    COUNT_THEM,
    DAY_FIRST,
    LEAVE_OUT,
    MATCH_THEM,
    MONTH_FIRST,
    VOID_THEM,
)
from quantifier.spreadsheets.cells.columns import Column, wording_key
from quantifier.spreadsheets.cells.table import Table
from quantifier.spreadsheets.opening.grid import Row
from quantifier.spreadsheets.opening.sheet import Choices
from quantifier.spreadsheets.opening.wording import plain
from quantifier.spreadsheets.problems import Cause, Problem, quoted

_HAS = {
    Cause.STRUCK: "a line through {}",
    Cause.VOID_SECTION: "a heading like “Canceled” above {}",
    Cause.MAYBE_TOTAL: "a total's label, but not a total's figure",
    Cause.OVERFLOW: "more cells than the header",
    Cause.EMPTY: "no {}",
    Cause.UNKNOWN_WORDING: "a wording that we do not know under {}",
    Cause.VAGUE: "a stove of no stated kind under {}",
    Cause.UNREADABLE: "something that cannot be used under {}",
    Cause.SHEET_ERROR: "a spreadsheet error under {}",
    Cause.NOT_CALCULATED: "a formula that was never calculated under {}",
    Cause.NOT_ELIGIBLE: "a change-out that is not eligible",
    Cause.DUPLICATE: "the same {} as an earlier row",
    Cause.PERSONAL: "what may be a household's name, phone or email under {}",
    Cause.NEEDS_MORE: "too little in the file for {} to be imported",
    Cause.MAYBE_SAVED: "a new id under {}, but may be in the ledger already",
    Cause.ELSEWHERE: "an applicant whom your district has somewhere else",
}
_SPEAK_FOR_THEMSELVES = (Cause.EMPTY, Cause.UNKNOWN_WORDING, Cause.VAGUE)
_ORDERS = {MONTH_FIRST: "The month, as in 3/28/2024", DAY_FIRST: "The day, as in 28/3/2024"}
_NOTHING = "n/a"
_NAMED = 20
# With the lists of single rows, these keep a form within the thousand fields that Django takes.
_MOST_TO_A_GROUP = 15
_MOST_SINGLY = 25
_MOST_BOXES = 500
_LONGEST = 300


@dataclass(frozen=True)
class Correction:
    """One question, for the cells of column `key` in all these rows."""

    question: Question
    key: str = ""
    rows: Sequence[int] = ()
    singly: Sequence["Correction"] = ()


@dataclass(frozen=True)
class ProblemGroup:
    title: str
    about: str
    mends: list[Correction]
    more: int = 0
    """Wordings that there is no room to ask about yet."""


def left_out(table: Table, choices: Choices) -> dict[tuple[Cause, str], list[Problem]]:
    """The problems of rows, by cause and column. A doubt counts too once a person has said to leave its rows out."""
    found = defaultdict(list)
    for cause, numbers in table.doubts.items():
        if numbers and choices.answers.get(cause) == LEAVE_OUT:
            found[cause, ""] = [Problem("You chose to leave it out.", number, cause=cause) for number in numbers]
    for problem in table.problems:
        if problem.cause in _HAS and (problem.keys or problem.cause is not Cause.UNREADABLE):
            for key in problem.keys or [""]:
                found[problem.cause, key].append(problem)

    def place(group: tuple[Cause, str]) -> tuple[int, int]:
        cause, key = group
        return list(_HAS).index(cause), table.sheet.columns.get(key, 0)

    order = sorted(found, key=place)
    return {each: found[each] for each in order}


def fault(table: Table, cause: Cause, key: str, rows: int = 1) -> str:
    """What they have, as "no “Install Date”"."""
    heading = table.sheet.header.at(table.sheet.columns[key]) if key else ""
    if key:
        return _HAS[cause].format(quoted(heading))
    return _HAS[cause].format("it" if rows == 1 else "them")


class CorrectionQuestions:
    def __init__(self, table: Table, choices: Choices) -> None:
        self.table = table
        self.choices = choices
        self.boxes = 0
        self.columns = {column.key: column for column in table.columns}
        self.rows = {row.number: row for row in table.sheet.rows} if table.problems or choices.mends else {}
        self.wordings = {question.name: question for question in wording_questions(table)}

    def groups(self) -> list[ProblemGroup]:
        """The problems that remain, grouped by cause and column."""
        groups = []
        found = left_out(self.table, Choices())
        last_of = {cause: (cause, key) for cause, key in found}
        for (cause, key), problems in found.items():
            many = "1 row has" if len(problems) == 1 else f"{len(problems):,} rows have"
            title = f"{many} {fault(self.table, cause, key, len(problems))}"
            same = defaultdict(list)
            if key:
                for problem in problems:
                    text = self._text(key, problem.row or 0)
                    same[plain(text) or text if cause is Cause.UNKNOWN_WORDING else text].append(problem)
            asked = list(same.values())[: _MOST_TO_A_GROUP if self.boxes < _MOST_BOXES else 1]
            mends = [mend for each in asked for mend in self._mends(key, each)]
            if cause in self.table.doubts and (cause, key) == last_of[cause]:  # it is one question for them all
                mends.append(self._doubt(cause))
            about = f"In {which_rows(self.table, self.rows, problems)}. "
            if cause in (Cause.OVERFLOW, Cause.NEEDS_MORE):
                about += problems[0].message
            groups.append(ProblemGroup(title, about, mends, len(same) - len(asked)))
        return groups

    def settled(self) -> list[Correction]:
        """What has been answered, and can be answered again."""
        faulty = {(key, problem.row) for problem in self.table.problems for key in problem.keys}
        same = defaultdict(list)
        for (key, number), text in self.choices.mends.items():
            if key in self.table.sheet.columns and number in self.rows and (key, number) not in faulty:
                same[key, self._text(key, number), text].append(number)
        doubts = [cause for cause in self.table.doubts if cause in _HAS and self.choices.answers.get(cause)]
        return [
            *map(self._doubt, doubts),
            *(
                Correction(replace(q, text=f"{q.about}: {quoted(q.text)}", about=""))
                for q in self.wordings.values()
                if q.answer
            ),
            *(self._mend(key, rows, self._heading(key)) for (key, *_), rows in list(same.items())[: _MOST_BOXES // 4]),
        ]

    def date_order(self) -> Correction | None:
        """The question of which comes first in a date, if some date has its day first."""
        answer = self.choices.answers.get(Cause.DATE_ORDER, "")
        question = Question(f"answer:{Cause.DATE_ORDER}", "What comes first in this file's dates?", "", _ORDERS, answer)
        return Correction(question) if Cause.DATE_ORDER in self.table.doubts else None

    def _doubt(self, cause: Cause) -> Correction:
        if cause is Cause.PERSONAL:
            text = "If none of these is a household's name, phone or email"
            answer = self.choices.answers.get(cause, "")
            return Correction(Question(f"answer:{cause}", text, "", {COUNT_THEM: "Import them as typed"}, answer))
        if cause is Cause.MAYBE_SAVED:
            text = "What are the rows that match a saved voucher?"
            meanings = {MATCH_THEM: "The same vouchers: keep their saved ids", COUNT_THEM: "New vouchers: add them"}
            return Correction(Question(f"answer:{cause}", text, "", meanings, self.choices.answers.get(cause, "")))
        options = {LEAVE_OUT: "Leave out", COUNT_THEM: "Count like any other row"}
        if cause is not Cause.MAYBE_TOTAL and "status" in self.columns:
            options[VOID_THEM] = "Import as canceled"
        text = f"What to do with rows that have {fault(self.table, cause, '', 2)}"
        return Correction(Question(f"answer:{cause}", text, "", options, self.choices.answers.get(cause, "")))

    def _text(self, key: str, number: int) -> str:
        return self.table.sheet.cell(self.rows[number], key)

    def _mends(self, key: str, problems: list[Problem]) -> list[Correction]:
        """The corrections for the rows that have one wording.

        No two rows can share an id, so those are asked one by one.
        """
        rows = [problem.row or 0 for problem in problems]
        cause = problems[0].cause
        hint = "" if cause in _SPEAK_FOR_THEMSELVES else problems[0].message.removesuffix(" Remove the row.")
        if hint and not (_is_always_needed(self.columns[key]) or self.columns[key].options):
            hint += f" Type {_NOTHING} to leave it empty."
        if cause is Cause.MAYBE_SAVED:
            mend = self._mend(key, rows, hint)
            saved_id = self.table.saved_ids[rows[0]]
            return [replace(mend, question=replace(mend.question, options={saved_id: f"It is voucher {saved_id}"}))]
        if self.columns[key].is_id:
            return [self._mend(key, [row], hint) for row in rows[:_MOST_SINGLY]]
        mend = self._mend(key, rows, hint)
        name = f"wording:{key}:{wording_key(self._heading(key), self._text(key, rows[0]))}"
        if cause is Cause.UNKNOWN_WORDING and name in self.wordings and not mend.question.answer:
            mend = Correction(replace(mend.question, name=name, options=self.columns[key].options))
        if len(rows) == 1 or self.boxes > _MOST_BOXES:
            return [mend]
        return [replace(mend, singly=[self._mend(key, [row], is_of_several=True) for row in rows[:_MOST_SINGLY]])]

    def _heading(self, key: str) -> str:
        return self.table.sheet.header.at(self.table.sheet.columns[key])

    def _mend(self, key: str, rows: list[int], hint: str = "", *, is_of_several: bool = False) -> Correction:
        self.boxes += 1
        column = self.columns[key]
        text = self._text(key, rows[0])
        where = {1: f"row {rows[0]}", 2: "both rows"}.get(len(rows), f"all {len(rows):,} rows")
        label = f"{quoted(text)} in {where}" if text else f"{self._heading(key)[:60]} for {where}"
        label = f"Row {row_label(self.table, self.rows[rows[0]])}" if is_of_several else label
        options = dict(column.options)
        if options and not _is_always_needed(column):
            options[_NOTHING] = "Leave it empty"
        answers = {self.choices.mends.get((key, row), "") for row in rows}
        name = f"mend:{key}:{int(rows[0])}:{len(rows)}"
        return Correction(Question(name, label, hint, options, answers.pop() if len(answers) == 1 else ""), key, rows)


def _is_always_needed(column: Column) -> bool:
    return column.filled and not column.may_wait


def row_label(table: Table, row: Row) -> str:
    """A row's number, and the id by which its owner knows it."""
    sheet = table.sheet
    own_id = sheet.shown(row, sheet.columns["voucher_id"])[:40] if "voucher_id" in sheet.columns else ""
    if ("voucher_id", row.number) in table.personal:  # the history lists the rows left out, and CAPCOA reads that
        own_id = ""
    if own_id.isprintable() and own_id.strip("…"):
        return f"{row.number} ({own_id})"
    return f"{row.number}"


def which_rows(table: Table, rows: Mapping[int, Row], problems: Sequence[Problem]) -> str:
    labels = [row_label(table, rows[problem.row or 0]) for problem in problems[:_NAMED]]
    if len(problems) > _NAMED:
        labels.append(f"{len(problems) - _NAMED:,} more")
    return f"row{pluralize(len(problems))} {listed(labels)}"


def answered(choices: Choices, mends: Sequence[Correction], posted: Mapping[str, object]) -> Choices:
    """The choices, with each answer that differs from the one that the page showed."""
    wordings = dict(choices.wordings)
    cells = dict(choices.mends)
    answers = dict(choices.answers)
    for mend in _each(mends):
        question = mend.question
        given = " ".join(str(posted.get(question.name, question.answer)).replace("\0", "").split())[:_LONGEST]
        if given != question.answer and (not question.options or given in ("", *question.options)):
            match question.name.split(":"):
                case ["answer", cause]:
                    answers[cause] = given
                case ["wording", column, text]:
                    wordings[column, text] = given
                case _:
                    cells |= {(mend.key, row): given for row in mend.rows}
    return replace(choices, wordings=wordings, answers=answers, mends={at: text for at, text in cells.items() if text})


def _each(mends: Sequence[Correction]) -> Iterator[Correction]:
    """One row's answer comes after that for all, and so wins."""
    for mend in mends:
        yield from (mend, *mend.singly)
