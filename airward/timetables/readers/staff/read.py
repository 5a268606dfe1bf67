"""From a file or a DataFrame to a staff list."""

import csv
import re
from functools import partial
from itertools import chain, islice

from airward.errors import Fault, InvalidInput
from airward.games.limits import MAX_TOUR_MARSHALS
from airward.games.reading import validated
from airward.sources import DataFrame, Tabular
from airward.timetables import limits
from airward.timetables.model.preview import ReadingFault, StaffPreview
from airward.timetables.model.read_options import ReadOptions, StaffOptions
from airward.timetables.model.report import Notes, quoted
from airward.timetables.model.staff import Staff
from airward.timetables.readers.files.text import NO_ROW, Row
from airward.timetables.readers.staff.choosing import chosen_rows
from airward.timetables.readers.staff.identities import identify, with_sound_numbers
from airward.timetables.readers.staff.layout import StaffLayout, find_layout, known_headers
from airward.timetables.readers.staff.people import PeopleReader
from airward.timetables.readers.tabular.header_names import fits
from airward.timetables.readers.tabular.headers import Layout
from airward.timetables.readers.tabular.opening import (
    BROKEN_ARCHIVE,
    BROKEN_WORKBOOK,
    hold_rows,
    loaded,
    open_tables,
    refusing,
)
from airward.timetables.readers.values import scalars

_SEARCHED_ROWS = 30
_SHOWN = 5
_MOST_FAULTS = 20
# A person may have several rows, and the options may keep few of the file's.
_MAX_ROWS = 10 * MAX_TOUR_MARSHALS
_DAY_WITHOUT_YEAR = re.compile(r"(?i)([a-z]+\.? ?)?\d\d?([-/. ]?[a-z]+|[-/.]\d\d?\.?)?")


def read_staff(data: Tabular, options: StaffOptions | None = None) -> Staff:
    """Read a CSV, TSV, xlsx, xls or ods file with `base`, and `name` or `employee_number`.

    It may also have `status`, `days_off`, ranges of leave, a grid of days, `training`,
    `max_hours`, `qualifications` and `partner`. Raises `InvalidInput`, naming the rows at fault.
    `data` is the file's bytes or its path, or a pandas DataFrame, whose rows count from 0.
    """
    return _Reading(options or StaffOptions()).staff(data)


def preview_staff(data: bytes, options: StaffOptions) -> StaffPreview:
    """How `read_staff` would read a file, or how far it would get."""
    reading, staff, errors = _Reading(options), None, []
    try:
        staff = reading.staff(data)
    except InvalidInput as refusal:
        errors = [ReadingFault(field=f.field, message=f.message) for f in refusal.faults]
    layout = reading.layout
    return StaffPreview(
        headers=layout.table.headers,
        rows=[list(map(scalars.clean, row)) for row in layout.table.sample[:_SHOWN]],
        columns={field: own[0] + 1 for field, own in layout.places.items() if own},
        read_as=list(layout.read_as()),
        people=staff.people[:_SHOWN] if staff else [],
        bases={base: len(own) for base, own in staff.by_base().items()} if staff else {},
        warnings=staff.warnings if staff else [],
        errors=errors,
    )


class _Reading:
    """`layout` is what has been made of the columns so far, which a refusal leaves to be shown."""

    def __init__(self, options: StaffOptions) -> None:
        self._options, self._notes = options, Notes()
        self.layout = StaffLayout(Layout(NO_ROW, []), {}, {})

    def staff(self, data: Tabular) -> Staff:
        options, notes = self._options, self._notes
        data = loaded(data)
        with refusing((*BROKEN_ARCHIVE, *BROKEN_WORKBOOK, csv.Error), "the file is damaged"):
            everyone = self._rows(data)
        notes.rows = len(everyone)
        rows = chosen_rows(self.layout, everyone, options, notes)
        if not rows:
            why = "is left, so check keep and drop" if everyone else "is listed below the header"
            raise InvalidInput(" ".join([f"nobody {why}.", *notes.warnings()]))
        self.layout = with_sound_numbers(self.layout, rows, notes)
        listed, misfits = identify(self.layout, rows, notes)
        limits.enforce(len(listed), MAX_TOUR_MARSHALS, "people")
        faults = [Fault(fault.loc, f"row {row}: {fault.message}") for row, fault in misfits]
        kept = {number for person in listed for number, _ in person.rows}
        left_out = [row for row in everyone if row[0] not in kept]
        reader, people = PeopleReader(self.layout, listed, left_out, options, notes), []
        self.layout = reader.layout
        for person in listed:
            if len(faults) >= _MOST_FAULTS:
                break
            try:
                people.append(reader.person(person))
            except InvalidInput as error:
                faults += error.faults
        if faults:
            raise InvalidInput(faults[:_MOST_FAULTS])
        self._warn_of_unread()
        return validated(Staff, {"people": people, "warnings": notes.warnings()})

    def _rows(self, data: bytes | DataFrame) -> list[Row]:
        """Those of the first table in the file that has the columns."""
        options, refusals = self._options, []
        settings = validated(ReadOptions, {"encoding": options.encoding, "sheet": options.sheet})
        known = partial(known_headers, options=options)
        for rows in open_tables(data, settings, self._notes, "names and bases", known):
            if not (head := list(islice(rows, _SEARCHED_ROWS))):
                continue
            self.layout = layout = find_layout(head, options)
            if faults := list(layout.faults(options)):
                refusals.append((faults, layout))
                continue
            start = layout.table.header_row
            header = dict(head).get(start)
            body = (row for row in chain(head, rows) if row[0] > start and row[1] != header)
            return hold_rows(body, len(layout.table.headers), _MAX_ROWS)
        if not refusals:
            raise InvalidInput("the file is empty")
        # The sheet with the fewest missing columns is likeliest to be the one meant.
        faults, self.layout = min(refusals, key=lambda refusal: len(refusal[0]))
        table = self.layout.table
        # A row with no known header may be a person.
        if known(table.headers):
            seen = f"{faults[-1].message}. {table.where} has {quoted(table.headers)}"
            faults[-1] = Fault(faults[-1].loc, seen)
        raise InvalidInput(faults)

    def _warn_of_unread(self) -> None:
        layout, options = self.layout, self._options
        filters = set(map(layout.table.find, [*options.keep, *options.drop]))
        columns = enumerate(zip(layout.table.headers, layout.read_as(), strict=True))
        places = [at for at, (name, field) in columns if name and not field and at not in filters]
        unread = [layout.table.headers[place] for place in places]
        if not unread:
            return
        advice = ""
        if sum(bool(_DAY_WITHOUT_YEAR.fullmatch(name)) for name in unread) >= 7:
            advice = " If they are a grid of days, head each with its whole date, as in 2030-06-03."
        elif not any(layout.places[field] for field in ("days_off", "leave_from", "grid")):
            advice = (
                " Nobody has days off: name their column as columns.days_off, or the first and "
                "last days of leave as columns.leave_from and columns.leave_to."
            )
        elif any(fits("date", layout.table.examples(place)) for place in places):
            advice = " If two are a period of leave, name columns.leave_from and columns.leave_to."
        self._notes.warn(f"These columns were not read: {quoted(unread)}.{advice}")
