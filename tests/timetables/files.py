"""Small timetable files, and short ways to read them and build games over them."""

import datetime as dt
import io
import zipfile
from functools import cache
from xml.sax.saxutils import escape

import openpyxl
import xlwt

from airward.games.reading import parse_kind
from airward.timetables import TIMETABLE_KINDS, ReadOptions, read_timetable
from tests.needs import real_data

HEADER = "flight,from,to,date,departure,arrival"
PLAIN = """\
flight,from,to,date,departure,arrival,seats,undefended
ZZ101,ATL,ORD,2030-06-14,08:05,09:10,160,-8.5
ZZ102,ORD,ATL,2030-06-14,13:30,16:25,143,-1200.25
ZZ103,LAX,JFK,2030-06-15,23:55,08:20,199,-3
ZZ104,ZRH,LHR,2030-06-03,00:30,01:15,180,-4.75
"""
US_BASES = (
    "ATL ORD DFW LAX DEN IAH SFO PHX LAS MCO SLC CLT SEA EWR LGA JFK DTW MSP BOS FLL BWI MDW MIA "
    "SAN TPA PHL"
)


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_timetable(data, ReadOptions(**options))


def table(*rows, header=HEADER, **options):
    return read("\n".join([header, *rows]), **options)


@cache
def read_real(name):
    return read(real_data(name).read_bytes())


def every(timetable):
    return timetable.flights(0, len(timetable))


def times(flight):
    """Departure and arrival as ISO text, to the minute."""
    moments = flight.departure, flight.arrival
    return tuple(moment and moment.isoformat(timespec="minutes") for moment in moments)


def marshal_game(bases=None, date="2030-06-14", **settings):
    bases = [{"airport": a, "marshals": n} for a, n in (bases or {"ATL": 1}).items()]
    game = {"kind": "fams_timetable", "timetable": "t", "date": date, "bases": bases}
    return parse_kind(TIMETABLE_KINDS, game | settings)


def screening_game(start="2030-06-14T08:00", airport="ATL", **settings):
    game = {"kind": "tsg_timetable", "timetable": "t", "airport": airport, "start": start}
    return parse_kind(TIMETABLE_KINDS, game | settings)


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def workbook(sheets, epoch=None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def ssim_leg(
    number=1,
    period="03JUN3016JUN30",
    days="1234567",
    leaves="ATL0800-0400",
    lands="ORD0905-0500",
    *,
    carrier="ZZ",
    leg=1,
    service="J",
    weeks=" ",
    disclosure=" ",
    seats="F12Y148VV738",
    variation="  ",
):
    """A leg record. `leaves` and `lands` are a station, a time and a UTC variation."""
    ends = "".join(f"{end[:7]}{end[3:]}  " for end in (leaves, lands))
    start = f"3 {carrier:3}{number:4}01{leg:02}{service}{period}{days}{weeks}{ends}738"
    return f"{start:148}{disclosure:24}{seats:20}{variation}000003"


def ssim(*legs, mode="L", validity="01JUN3031AUG30"):
    records = ["1AIRLINE STANDARD SCHEDULE DATA SET", "0" * 200, f"2{mode}ZZ{'':10}{validity}"]
    return "".join(f"{record:200}\n" for record in [*records, *legs, "5 ZZ"])


def xls(sheets):
    formats = {dt.date: "yyyy-mm-dd", dt.time: "hh:mm", dt.datetime: "yyyy-mm-dd hh:mm"}
    styles = {kind: xlwt.easyxf(num_format_str=code) for kind, code in formats.items()}
    book, buffer = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for y, row in enumerate(rows):
            for x, cell in enumerate(row):
                sheet.write(y, x, cell, styles.get(type(cell), xlwt.Style.default_style))
    book.save(buffer)
    return buffer.getvalue()


def ods(sheets):
    """A sheet is its rows of cells, or else its XML."""

    def cell(value):
        kind, fields = "string", ""
        if isinstance(value, dt.date):
            kind, fields = "date", f'office:date-value="{value.isoformat()}"'
        elif isinstance(value, dt.time):
            kind, fields = "time", f'office:time-value="{value:PT%HH%MM%SS}"'
        elif not isinstance(value, str):
            kind, fields = "float", f'office:value="{value}"'
        text = f"<text:p>{escape(str(value))}</text:p>"
        return f'<table:table-cell office:value-type="{kind}" {fields}>{text}</table:table-cell>'

    def xml(rows):
        lines = ("".join(map(cell, row)) or "<table:table-cell/>" for row in rows)
        return "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)

    tables = "".join(
        f'<table:table table:name="{name}">{rows if isinstance(rows, str) else xml(rows)}'
        "</table:table>"
        for name, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{body}</office:document-content>",
        }
    )


def names(timetable):
    return [(flight.carrier or "") + (flight.number or "") for flight in every(timetable)]


def days_flown(timetable, name):
    """The days of the month on which a flight leaves."""
    pairs = zip(names(timetable), every(timetable), strict=True)
    return [flight.departure.day for each, flight in pairs if each == name]


def warned(timetable, text):
    return any(text in warning for warning in timetable.report.warnings)
