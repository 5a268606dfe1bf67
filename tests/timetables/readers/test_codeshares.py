from tests.timetables.files import HEADER, every, table

SLOT = "ATL,ORD,2030-06-14,0800,0905"


def names(*rows, extra="", **options):
    timetable = table(*rows, header=HEADER + extra, **options)
    return [f.carrier + f.number for f in every(timetable)]


def test_code_shares_merge_into_the_first_row_and_fill_its_gaps():
    timetable = table(f"DL1,{SLOT},", f"AF8,{SLOT},160", f"KL9,{SLOT},", header=f"{HEADER},seats")
    assert [(f.id, f.seats) for f in every(timetable)] == [("DL1-ATL-2030-06-14", 160)]
    assert timetable.report.skipped_rows == {"codeshare": [3, 4]}
    assert "merge_codeshares" in timetable.report.warnings[0]


def test_the_operator_s_row_is_kept_where_the_file_says_which_it_is():
    assert names(f"AF8,{SLOT},DL", f"DL1,{SLOT},DL", extra=",operated by") == ["DL1"]
    assert names(f"AF8,{SLOT},yes", f"DL1,{SLOT},", extra=",codeshare") == ["DL1"]


def test_two_aircraft_in_one_slot_stay_apart():
    both = ["DL1", "UA2"]
    assert names(f"DL1,{SLOT},N1", f"UA2,{SLOT},N2", extra=",tail") == both
    assert names(f"DL1,{SLOT},160", f"UA2,{SLOT},76", extra=",seats") == both
    assert names(f"DL1,{SLOT},no", f"UA2,{SLOT},no", extra=",codeshare") == both
    assert names(f"DL1,{SLOT},0", f"UA2,{SLOT},0", extra=",TAXI_OUT") == both
    assert names(f"DL1,{SLOT}", f"UA2,{SLOT}", merge_codeshares=False) == both
    assert names(f"DL1,{SLOT}", f"UA2,{SLOT[:-1]}9") == both
    assert names(f"DL1,{SLOT}", f"DL2,{SLOT}") == ["DL1", "DL2"]


def test_ids_grow_only_as_far_as_they_must_to_differ():
    rows = [f"F101,{SLOT},N1", f",{SLOT},N2", f",{SLOT},N3", "F11,ATL,MIA,2030-06-14,0900,1100,"]
    rows += ["F11,ATL,MIA,2030-06-14,1900,2100,", "F11,MIA,ATL,2030-06-14,1200,1400,"]
    assert [f.id for f in every(table(*rows, header=f"{HEADER},tail"))] == [
        "ATL-2030-06-14-0800-ORD",
        "ATL-2030-06-14-0800-ORD-2",
        "F101-ATL-2030-06-14",
        "F11-ATL-2030-06-14-0900-MIA",
        "F11-MIA-2030-06-14",
        "F11-ATL-2030-06-14-1900-MIA",
    ]
