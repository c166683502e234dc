"""Dates as spreadsheets hold them and people type them."""

import calendar
import re
from collections.abc import Collection
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from quantifier.spreadsheets.cells.columns import Parser
from quantifier.spreadsheets.problems import quoted

FIRST_YEAR = 2000
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_DAYS_TO_1904 = 1462
_TIME = re.compile(
    r"(?:,? at |[T, ]+)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})(:(?P<second>[0-9]{2}(\.[0-9]+)?))?"
    r" ?((?P<half>[ap])\.?m\.?)?"
    r" ?(P[SD]?T|(?P<zone>(Z|UTC|GMT)? ?((?P<sign>[+-])(?P<hours>[0-9]{1,2}):?(?P<minutes>[0-9]{2})?)?))$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_SERIAL = re.compile(r"([0-9]{1,2},?[0-9]{3}|[0-9]{1,3})(\.[0-9]+)?")
_MONTHS = {
    name.lower(): n for names in (calendar.month_name, calendar.month_abbr) for n, name in enumerate(names) if name
}
_MONTHS["sept"] = 9
_WEEKDAYS = {name.lower() for name in (*calendar.day_name, *calendar.day_abbr)}


def orders(texts: Collection[str]) -> tuple[int, int]:
    """How many of these fit only with the day first, and how many only with the month first."""
    pairs = [(int(m[1]), int(m[3])) for text in texts if (m := _YEAR_LAST.fullmatch(_split(text)[0]))]
    return sum(second <= 12 < first <= 31 for first, second in pairs), sum(
        first <= 12 < second for first, second in pairs
    )


def date_parser(
    texts: Collection[str], notes: list[str], *, today: date, from_1904: bool = False, day_first: bool | None = None
) -> Parser:
    """Months come first, as in the United States, unless only the other order fits these dates or `day_first` says."""
    only_day_first, only_month_first = orders(texts)
    is_told = day_first is not None
    # One such date is more likely a slip than a way of writing.
    is_day_first = bool(day_first) if is_told else only_day_first > 1 and not only_month_first
    order_is_known = is_told or is_day_first or bool(only_month_first)
    note = ""
    if is_day_first:
        note = "The dates have the day before the month, as in 23/01/2024, and were all read that way."
    elif only_day_first and not is_told:
        note = "Some date seems to have its day before its month. The others were read with the month first."
    if note and note not in notes:
        notes.append(note)

    def parse(text: str) -> date:
        try:
            written, clock = _split(text)
            offset = _DAYS_TO_1904 if from_1904 else 0
            day = _in_california(_read(written, is_day_first, order_is_known, offset), clock)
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


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """The date, and any time after it."""
    text = " ".join(text[:100].split())
    clock = _TIME.search(text) if ":" in text else None
    return text[: clock.start()] if clock else text, clock


def _in_california(day: date, clock: re.Match[str] | None) -> date:
    """A time with no zone is taken as local already. Midnight, in any zone, is how programs store a plain date."""
    if not clock or not clock["zone"]:
        return day
    hour = int(clock["hour"])
    if clock["half"]:
        hour %= 12
        if clock["half"].lower() == "p":
            hour += 12
    if not (hour or int(clock["minute"]) or float(clock["second"] or 0)):
        return day
    ahead = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    moment = datetime.combine(day, time(hour, int(clock["minute"])), UTC) + (ahead if clock["sign"] == "-" else -ahead)
    return moment.astimezone(ZoneInfo("America/Los_Angeles")).date()


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _read(text: str, day_first: bool, order_is_known: bool, serials_behind: int) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(*map(int, filter(None, match.groups())))
    if match := _YEAR_LAST.fullmatch(text):
        first = int(match[1])
        second = int(match[3])
        if match[2] == "." and not order_is_known and first != second and max(first, second) <= 12:
            raise _AmbiguousError  # dots are how day-first countries write dates
        if day_first:
            return date(_year(match[4]), month=second, day=first)
        return date(_year(match[4]), month=first, day=second)
    if match := _SERIAL.fullmatch(text):
        return _EXCEL_DAY_ZERO + timedelta(int(match[1].replace(",", "")) + serials_behind)
    parts = [part for part in re.findall(r"[a-z]+|[0-9]+", text.lower()) if part not in _WEEKDAYS]
    parts = [part for part in parts if part not in ("st", "nd", "rd", "th", "of")]
    (month,) = (part for part in parts if part.isalpha())
    day, year = (part for part in parts if part.isdigit())
    if len(day) == 4:
        day, year = year, day
    return date(_year(year), _MONTHS[month], int(day))
