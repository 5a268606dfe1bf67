"""The days on which each row of a table flies: its date, its period or its days of the week."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache, lru_cache
from itertools import chain, repeat

from airward.errors import InvalidInput
from airward.timetables import limits
from airward.timetables.model import clock
from airward.timetables.model.read_options import WEEKDAY_FIELDS
from airward.timetables.readers.assembly import periods
from airward.timetables.readers.assembly.collector import Collector
from airward.timetables.readers.assembly.leg import Unusable
from airward.timetables.readers.tabular.table import EncodedTable
from airward.timetables.readers.tabular.unused import date_columns
from airward.timetables.readers.values import dates, scalars, weekdays
from airward.timetables.readers.values.times import date_part
from airward.wording import listed

# A Monday, on which a repeating timetable with no dates of its own is taken to start.
NOMINAL_DATE = date(2024, 1, 1)

# A row's days, or why it has none.
Days = Sequence[int] | Unusable
DateReader = Callable[[str], int | None]


def date_texts(table: EncodedTable) -> Iterator[str]:
    """The dates in every column of them, which together show the order of day and month."""
    columns = map(table.values, ("date", "arrival_date", "valid_from", "valid_to"))
    ends = map(dates.split_period, table.values("period"))
    return map(date_part, chain(*columns, *ends))


class RowDays:
    """Iterating gives each row's `Days`, which a departure with a date of its own overrides.

    `cycle` is the days that stand in for dates, where a repeating timetable has none.
    """

    def __init__(
        self, table: EncodedTable, collector: Collector, read_date: DateReader, in_times: bool
    ) -> None:
        self._table, self._collector, self._notes = table, collector, collector.notes
        self._read_date = cache(lambda text: read_date(date_part(text)))
        self._has_weekdays = any(field in table for field in ("weekdays", *WEEKDAY_FIELDS))
        self.has_period = "valid_from" in table or "period" in table
        self.has_dates = in_times or self.has_period or "date" in table or "year" in table
        self.cycle: range | None = None
        self._days = self._choose(in_times)

    def __iter__(self) -> Iterator[Days]:
        return self._days

    def _choose(self, in_times: bool) -> Iterator[Days]:
        table, options = self._table, self._collector.options
        if self.has_period:
            return self._periods()
        if self._has_weekdays and self.has_dates:
            self._notes.warn(
                "Each row has a date, so its days of the week are not used. Name a period's end as "
                "columns.valid_to, or set columns.date to nothing to repeat the rows weekly."
            )
        if "date" in table:
            days = [_one(self._read_date(text), text) for text in table.values("date")]
            return table.each_row("date", days)
        if "year" in table:
            return map(cache(_day_of), *map(table.texts, ("year", "month", "day")))
        if in_times:
            return repeat(Unusable("bad_date"))
        if "valid_to" in table:
            message = f"{table.layout.header('valid_to')!r} ends each period, but none has a start"
            advice = "name its column, or set columns.valid_to to nothing to read no periods"
            raise InvalidInput(f"{message}; {advice}", ("columns", "valid_from"))
        start = clock.day_number(options.date or NOMINAL_DATE)
        if self._has_weekdays:
            self._collector.repeat, self.cycle = "weekly", range(start, start + 7)
            self._notes.warn("The file has days of the week but no dates, so it repeats weekly.")
            return self._expanded(lambda: repeat((start, start + 6), len(table)))
        if options.date or options.repeat == "daily" or not len(table):
            self.cycle = range(start, start + 1) if options.repeat == "daily" else None
            return repeat((start,))
        if found := [f"{table.layout.name(p)!r:.40}" for p in date_columns(table.layout, options)]:
            raise InvalidInput(
                f"the dates in {listed(found)} have no known header; name the column of each "
                "flight's date, or a period's as columns.valid_from and columns.valid_to",
                ("columns", "date"),
            )
        advice = "name their column, give the date of the flights, or set repeat to daily"
        raise InvalidInput(f"found no dates in the file; {advice}", ("date",))

    def _periods(self) -> Iterator[Days]:
        table = self._table

        def texts() -> Iterator[tuple[str, str]]:
            if "valid_from" in table:
                return zip(table.texts("valid_from"), table.texts("valid_to"), strict=True)
            return table.each_row("period", list(map(dates.split_period, table.values("period"))))

        if "valid_from" in table and "valid_to" not in table:
            self._notes.warn("Periods have a start, but no column of ends; name columns.valid_to.")
        if not self._has_weekdays and any(first != last for first, last in texts()):
            self._notes.warn(
                "No column gives days of operation, so each row flies on every day of its period; "
                "if one does, name it as columns.weekdays."
            )
        open_ended = cache(dates.is_open_ended)
        for row, (first, last) in zip(table.row_numbers, texts(), strict=True):
            if first and open_ended(last):
                self._notes.flag(row, periods.OPEN_ENDED)
        return self._expanded(lambda: map(lru_cache(65_536)(self._span), texts()))

    def _span(self, texts: tuple[str, str]) -> tuple[int, int] | Unusable:
        first, last = map(self._read_date, texts)
        if first is not None and dates.is_open_ended(texts[1]):
            last = first + periods.OPEN_ENDED_DAYS
        if first is None or last is None:
            return Unusable("bad_date", texts[first is not None])
        return first, last

    def _expanded(
        self, spans: Callable[[], Iterator[tuple[int, int] | Unusable]]
    ) -> Iterator[Days]:
        """Each row's days within its span. They are counted first, in case there are too many."""
        table, flown = self._table, self._weekdays()
        rates = [scalars.number(text) for text in table.values("weeks")]
        weeks = [int(rate) if rate in range(1, 10) else 1 for rate in rates]

        def runs() -> Iterator[list[range] | Unusable]:
            return map(lru_cache(65_536)(_runs), spans(), flown, table.each_row("weeks", weeks))

        total = sum(sum(map(len, run)) for run in runs() if not isinstance(run, Unusable))
        limits.enforce(total, limits.MAX_DATED_FLIGHTS, "dated flights")
        return (run if isinstance(run, Unusable) else list(chain(*run)) for run in runs())

    def _weekdays(self) -> list[frozenset[int] | Unusable]:
        table = self._table
        if not self._has_weekdays:
            return [weekdays.WEEK] * len(table)
        if "weekdays" not in table:
            marks = (
                table.each_row(field, list(map(weekdays.is_marked, table.values(field))))
                for field in WEEKDAY_FIELDS
            )
            marked = cache(lambda *row: frozenset(day for day, on in enumerate(row, 1) if on))
            return list(map(marked, *marks))
        header, texts = table.layout.header("weekdays"), table.values("weekdays")
        counts = all(len(text) < 2 for text in texts) and table.layout.key("weekdays")[:3] == "fre"
        if counts and "weekdays" not in self._collector.options.columns:
            self._notes.warn(
                f"{header!r:.60} is read as a day of the week, 1 being Monday. If it counts "
                "flights a week, name the column of days as columns.weekdays."
            )
        found = zip(texts, weekdays.read_weekdays(texts, header), strict=True)
        read = [days or Unusable("bad_weekdays", text) for text, days in found]
        return list(table.each_row("weekdays", read))


def _runs(
    span: tuple[int, int] | Unusable, days: frozenset[int] | Unusable, weeks: int
) -> list[range] | Unusable:
    if isinstance(span, Unusable):
        return span
    if isinstance(days, Unusable):
        return days
    try:
        return periods.operating_days(*span, days, weeks)
    except Unusable as reason:
        return reason


def _one(day: int | None, text: str) -> Days:
    return Unusable("bad_date", text) if day is None else (day,)


def _day_of(year: str, month: str, day: str) -> Days:
    parts = (
        scalars.number(year.replace(",", "")),  # A spreadsheet may have formatted it as thousands.
        dates.month_number(month) or scalars.number(month),
        scalars.number(day),
    )
    whole = all(part % 1 == 0 for part in parts)
    return _one(dates.day_from_parts(*map(int, parts)) if whole else None, f"{year}-{month}-{day}")
