"""How large a timetable and its games may be. docs/reference/timetables.md lists these."""

from airward.errors import LimitExceeded, Location

MAX_UNPACKED_BYTES = 500_000_000
MAX_ARCHIVE_FILES = 1_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_ROW_CHARACTERS = 100_000
MAX_DISTINCT_VALUES = 3_000_000
# Staff lists and hourly counts are held whole: enough for 10,000 people and every column.
MAX_HELD_CELLS = 10_000_000
MAX_SHEETS = 400
MAX_WORKBOOK_TAGS = 50_000_000
MAX_WORKBOOK_SETTINGS_BYTES = 20_000_000
MAX_NESTING = 32
MAX_JSON_LISTS = 50
MAX_JSON_CELLS = 200_000_000
MAX_JSON_NAME = 100
# xls and ods files are opened whole, by a process of their own.
MAX_SPREADSHEET_MEMORY = 1_000_000_000
MAX_SPREADSHEET_TEXT = 100_000_000
MAX_SPREADSHEET_SECONDS = 120
# Periods and days of the week expand to many dated flights a row.
MAX_DATED_FLIGHTS = 2_000_000
MAX_AIRPORT_ZONES = 10_000
MAX_FILTERS = 20
MAX_FILTER_VALUES = 1_000

MAX_LEGS = 4
MAX_TRIP_HOURS = 96
MAX_BASES = 500
MAX_BASE_FLIGHT_PAIRS = 20_000_000
MAX_ROUND_TRIPS = 250_000
MAX_LONGER_TRIPS = 400_000
MAX_RULES = 1_000
MAX_HOURS = 48
MAX_PASSENGERS = 2_000


def enforce(size: int, most: int, what: str, loc: Location = ()) -> None:
    """Refuse a size that is past its limit. The size need not be the final one."""
    if size > most:
        raise LimitExceeded(f"over the limit of {most:,} {what}", loc)
