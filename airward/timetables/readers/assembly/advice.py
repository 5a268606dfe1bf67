"""What to do about the rows that were left out."""

from collections.abc import Iterator

from airward.timetables.model.report import Notes, rows_named
from airward.wording import listed

# Rows that could not be read always deserve a warning: what was wrong with them, and the cure.
_UNREADABLE = {
    "bad_date": (
        "no readable date",
        "Write dates with their year, as in 2030-06-14, or name the right column as columns.date, "
        "or a period's as columns.valid_from and columns.valid_to",
    ),
    "bad_weekdays": (
        "no readable days of the week",
        "Write them as 1.3.5.., 135, 1-5, X67, 1010100, YNYNYNN, M.W.F.., Mon Wed, Mon-Fri or "
        "Daily, or name the right column as columns.weekdays",
    ),
    "bad_departure": (
        "no readable departure time",
        "Write times as 14:55, or name the right column as columns.departure",
    ),
    "too_many_cells": ("a cell too many", "Put quotes round any value that holds the separator"),
    "too_few_cells": ("a cell too few", "Keep the separator of a cell that is blank"),
}
# Rows that are left out on purpose need advice only when no others remain.
_DELIBERATE = {
    "arrival": "The file lists arrivals, and Airward needs departures.",
    "filtered": "Check keep and drop.",
    "cancelled": "To read cancelled flights too, set columns.cancelled to nothing.",
    "no_passengers": (
        "If these flights do carry passengers, set columns.seats, columns.service or "
        "columns.equipment to nothing."
    ),
    "through": "To read flights with stops as single flights, set columns.stops to nothing.",
    "no_operating_day": "No day of operation falls between a period's first and last dates.",
    "no_airport": "Name the column of origins as columns.origin, or give origin.",
    "no_departure": "Name the column of times as columns.departure.",
    "same_airport": "Check columns.origin and columns.destination.",
}


def on_skipped_rows(notes: Notes) -> Iterator[str]:
    for reason, (fault, cure) in _UNREADABLE.items():
        if reason in notes.skipped:
            rows = rows_named(notes.skipped_rows[reason], notes.skipped[reason])
            example = (
                f", such as {notes.examples[reason]!r:.40}" if reason in notes.examples else ""
            )
            yield f"Rows with {fault}{example} are left out ({rows}). {cure}."
    codes = sorted(text for text in notes.unknown_airports if len(text) <= 4 and text.isalnum())
    if codes:
        yield (
            f"Flights at unknown airports are left out: {listed(codes)}. "
            "To keep them, give each airport's zone in time_zones."
        )
    if names := sorted(notes.unknown_airports.difference(codes)):
        yield (
            f"Flights at airports that are not given by IATA or ICAO code are left out: "
            f"{listed(names, separator='; ')}. Name the columns of codes as columns.origin and "
            "columns.destination. For screening, destinations may be names if columns.arrival "
            "and columns.duration are set to nothing."
        )


def why_empty(notes: Notes) -> str:
    if not notes.skipped:
        return "the file has a header but no flights"
    reasons = "; ".join(
        f"{reason} ({rows_named(notes.skipped_rows[reason], count)})"
        for reason, count in notes.skipped.most_common()
    )
    cures = [*on_skipped_rows(notes), *filter(None, map(_DELIBERATE.get, notes.skipped))]
    return " ".join([f"no row gives a flight: {reasons}.", *cures, *notes.warnings()])
