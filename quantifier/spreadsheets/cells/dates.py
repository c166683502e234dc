"""Dates as spreadsheets hold them and people type them."""

import calendar
import re
from collections.abc import Collection
from datetime import date, timedelta

from quantifier.spreadsheets.cells.columns import Parser
from quantifier.spreadsheets.problems import quoted

FIRST_YEAR = 2000
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_TIME = re.compile(
    r"[T, ]+[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)? ?([ap]\.?m\.?)? ?(Z|[+-][0-9:]{2,5})?$", re.IGNORECASE
)
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_SERIAL = re.compile(r"([0-9]{1,2},?[0-9]{3}|[0-9]{1,3})(\.[0-9]+)?")
_MONTHS = {
    name.lower(): n for names in (calendar.month_name, calendar.month_abbr) for n, name in enumerate(names) if name
}
_MONTHS["sept"] = 9
_WEEKDAYS = {name.lower() for name in (*calendar.day_name, *calendar.day_abbr)}


def date_parser(texts: Collection[str], notes: list[str], *, today: date) -> Parser:
    """For one column. Months come first, as in the United States, unless only the other order fits the column."""
    numeric = [match for text in texts if (match := _YEAR_LAST.fullmatch(_without_time(text)))]
    some_day_first = any(int(match[1]) > 12 for match in numeric)
    some_month_first = any(int(match[3]) > 12 for match in numeric)
    # One such date is more likely a slip than a way of writing.
    day_first = some_day_first and not some_month_first and sum(int(match[1]) > 12 for match in numeric) > 1
    if day_first:
        notes.append("A column of dates has the day before the month, as in 23/01/2024, and was read that way.")

    def parse(text: str) -> date:
        try:
            day = _read(_without_time(text), day_first=day_first, order_is_known=day_first or some_month_first)
        except _AmbiguousError:
            raise ValueError(
                f"{quoted(text)} could have the day or the month first. Write it like 2024-03-28."
            ) from None
        except (ValueError, KeyError, OverflowError):
            raise ValueError(
                f"{quoted(text)} is not a date we can read. Write it like 3/28/2024 or 2024-03-28."
            ) from None
        if day.year < FIRST_YEAR:
            raise ValueError(f"{quoted(text)} is a day in {day.year}. Enter the real date, with its year.")
        if day > today:
            raise ValueError(f"{quoted(text)} is in the future. Enter the date once it has happened.")
        return day

    return parse


class _AmbiguousError(Exception):
    pass


def _without_time(text: str) -> str:
    return _TIME.sub("", " ".join(text[:100].split()))


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _read(text: str, *, day_first: bool, order_is_known: bool) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(*map(int, filter(None, match.groups())))
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if match[2] == "." and not order_is_known and first != second and max(first, second) <= 12:
            raise _AmbiguousError  # dots are how day-first countries write dates
        return date(_year(match[4]), *((second, first) if day_first else (first, second)))
    if match := _SERIAL.fullmatch(text):
        return _EXCEL_DAY_ZERO + timedelta(int(match[1].replace(",", "")))
    parts = [part for part in re.findall(r"[a-z]+|[0-9]+", text.lower()) if part not in _WEEKDAYS]
    parts = [part for part in parts if part not in ("st", "nd", "rd", "th", "of")]
    (month,) = (part for part in parts if part.isalpha())
    day, year = (part for part in parts if part.isdigit())
    if len(day) == 4:
        day, year = year, day
    return date(_year(year), _MONTHS[month], int(day))
