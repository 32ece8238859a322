"""Consists as railroads write them."""

import pytest

from kinematics.units import TONS
from tests.reading.files import refused, rows_of, said, train_of


def tons(table):
    return [car.weight_lb / 2000 for car in train_of(table)[0]]


@pytest.mark.parametrize(
    "table",
    [
        "kind,Tons\nloco,200\ntank,130\n",
        "kind,Gross Tons\nloco,200\ntank,130\n",
        "kind,Tare (tons),Lading (tons)\nloco,200,\ntank,35,95\n",
        "kind,Light Wt (lbs),Net Tons\nloco,400000,0\ntank,70000,95\n",
        "kind,Car weight (tons),Payload (tons)\nloco,200,0\ntank,35,95\n",
        "kind,Weight (tons),Lading (tons)\nloco,200,0\ntank,130,95\n",
        "kind,Gross (tons),Tare (tons),Net (tons)\nloco,200,,\ntank,130,35,95\n",
        "kind,Gross Tons,Lading (gal),Load limit (lb)\nloco,200,,\ntank,130,28000,190000\n",
    ],
)
def test_the_gross_weight_however_it_is_given(table):
    assert tons(table) == [200, 130]


@pytest.mark.parametrize("heading", ["L/E", "LD/MT", "Status", "Load", "loaded"])
@pytest.mark.parametrize("states", [("L", "E"), ("LD", "MT"), ("Loaded", "Residue")])
def test_the_load_state_overrules_the_guess_from_weight(heading, states):
    vehicles, _ = train_of(
        f"kind,weight_tons,{heading}\ntank,50,{states[0]}\ntank,60,{states[1]}\n"
    )
    assert [car.loaded for car in vehicles] == [True, False]


def test_a_column_of_empties_and_a_light_lading_give_the_load_state():
    assert [car.loaded for car in train_of("Tons,Loaded (Y/N)\n50,Y\n60,N\n")[0]] == [True, False]
    assert [car.loaded for car in train_of("Tons,Empty\n50,no\n60,yes\n")[0]] == [True, False]
    assert [car.loaded for car in train_of("tare_tons,lading_tons\n33,12\n60,0\n")[0]] == [
        True,
        False,
    ]


def test_what_only_looks_telling_is_merely_listed():
    (vehicle,), notices = train_of(
        "Tons,Commodity,STCC,Height (ft),Side,Block seq\n131,Diesel,4912210,15.5,L,4\n"
    )
    assert (vehicle.kind, vehicle.loaded) == ("car", None)
    unused = notices["unused_columns"].facts["headings"]
    assert unused == ["STCC", "Height (ft)", "Side", "Block seq"]


def test_a_wheel_report():
    vehicles, notices = train_of(
        "Seq,Init,Number,AAR Type,L/E,Tons,Length (ft),Braking force (kips)\n"
        "1,ABC,4410,D127,,210,73,\n"
        "1,WXYX,200451,T108,L,131,59,0\n"
        "2,ABC,77120,Autorack,E,52,94,4.5\n"
    )
    assert [(car.name, car.kind, car.loaded, car.brake_force_lb) for car in vehicles] == [
        ("ABC 4410", "locomotive", None, None),
        ("WXYX 200451", "tank", True, 0),
        ("ABC 77120", "car", False, 4500),
    ]
    assert notices == {}


@pytest.mark.parametrize("heading", ["Reporting Marks", "Car", "Car No.", "Equipment"])
def test_reporting_marks_are_names(heading):
    (vehicle,), _ = train_of(f"{heading},kind,Tons\nWXYX 200451,tank,131\n")
    assert vehicle.name == "WXYX 200451"


@pytest.mark.parametrize(
    "rows",
    [
        "1,2,loco\n3,30,car\n33,5,tank\n",
        "2,2,loco\n32,30,car\n37,5,tank\n",
        "1,2,loco\n2,30,car\n3,5,tank\n",
        ",2,loco\n1,30,car\n31,5,tank\n",
        "10,2,loco\n20,30,car\n30,5,tank\n",
    ],
    ids=["first of each", "last of each", "rows", "cars only", "in tens"],
)
def test_numbers_that_agree_with_the_rows_pass(rows):
    table = "Seq,count,kind,Tons,length_ft\n" + rows.replace("\n", ",130,60\n")
    vehicles, notices = train_of(table)
    assert ([car.count for car in vehicles], notices) == ([2, 30, 5], {})


UNKNOWN = "column_not_understood"
REFUSED = {
    "gap": ("pos,Tons\n1,130\n2,130\n9,130\n", "gap", [4], {"first": 3, "last": 8}),
    "gap after engines": (
        "pos,kind,Tons\n1,loco,200\n8,car,99\n9,car,99\n",
        "gap",
        [3],
        {"first": 2, "last": 7},
    ),
    "overlap": ("pos,count,Tons\n1,10,130\n5,20,130\n", "overlap", [3], {"count": 10}),
    "sequence": ("Sequence,Tons\n2,100\n1,130\n3,40\n", "out_of_order", [3], {"position": 1}),
    "order": ("Order,Tons\n3,100\n2,130\n1,40\n", "out_of_order", [3], {"ahead": 3}),
    "lettered sequence": ("Seq,Tons\nA2,100\nA1,130\n", UNKNOWN, [], {"heading": "Seq"}),
    "parts": (
        "Gross Tons,Tare Tons,Net Tons\n120,33,98\n",
        "weights_disagree",
        [2],
        {"parts": TONS(131), "gross": TONS(120)},
    ),
    "tare alone": ("kind,Tare (tons)\ncar,33\n", "no_column", [], {}),
    "negative lading": ("tare_tons,lading_tons\n33,98\n133,-2\n", "negative_weight", [3], {}),
    "lading with no unit": ("weight_tons,Lading\n33,98\n", UNKNOWN, [], {"heading": "Lading"}),
    "gross beside weight": ("weight_tons,Gross (tons)\n33,131\n", UNKNOWN, [], {}),
    "tare or gross": ("weight_tons,Lading (tons)\n40,10\n", "gross_or_tare", [], {}),
    "empty with lading": (
        "tare_tons,lading_tons,L/E\n33,98,E\n",
        "load_states_disagree",
        [2],
        {"marked": "empty"},
    ),
    "loaded and empty": (
        "Tons,loaded,empty\n33,no,yes\n99,yes,yes\n",
        "load_states_disagree",
        [3],
        {"marked": "loaded"},
    ),
    "load with no lading": ("tare_tons,lading_tons,L/E\n33,,L\n", "blank_lading", [2], {}),
    "mixed states": ("Tons,Status\n130,Loaded\n33,Bad order\n", UNKNOWN, [], {"heading": "Status"}),
    "misspelt commodity": ("Tons,Comodity\n131,Chlorine\n", "misspelt_column", [], {}),
    "count": ("Units,Tons\n2,200\n60,130\n", UNKNOWN, [], {"heading": "Units"}),
    "cut out": ("Tons,Air\n130,OK\n130,Cut out\n", UNKNOWN, [], {"heading": "Air"}),
    "design": ("kind,Tons,Built to\ntank,130,DOT-111\n", UNKNOWN, [], {"heading": "Built to"}),
    "total with a kind": (
        "kind,Tons,ft\ncar,90,50\ncar,99,60\ncar,189,110\n",
        "unlabelled_total",
        [4],
        {},
    ),
    "yes or no": ("Tons,pinned\n130,L\n", "not_a_flag", [2], {}),
}


@pytest.mark.parametrize("form", REFUSED)
def test_what_could_change_the_answer_is_never_passed_over(form):
    table, kind, rows, facts = REFUSED[form]
    problem = refused(train_of, table)
    assert (problem.kind, rows_of(problem)) == (kind, rows)
    assert {name: problem.facts[name] for name in facts} == facts


@pytest.mark.parametrize(
    ("table", "kind", "rows", "facts"),
    [
        (
            "count,kind,Tons\n2,loco,200\n30,car,100\n60,Total,\n",
            "wrong_total",
            [4],
            {"given": 60, "found": 32},
        ),
        (
            "kind,Tons\ncar,100\ncar,120\nTotal,350\n",
            "wrong_total",
            [4],
            {"given": 350, "found": 220},
        ),
        ("Tons,L/E\n131,E\n30,E\n30,L\n", "odd_load_state", [2, 4], {}),
        ("count,Tons\n3,393\n", "weight_of_row", [2], {}),
        ("pos,Tons\n14,131\n15,131\n", "starts_late", [2], {"position": 14}),
        ("name,Tons,Number\nOil,131,200451\n", "unused_columns", [], {"headings": ["Number"]}),
        (
            "Tons,Dir,Load date,Order no\n131,E,20240305,88123\n",
            "unused_columns",
            [],
            {"headings": ["Dir", "Load date", "Order no"]},
        ),
    ],
)
def test_doubts_are_named(table, kind, rows, facts):
    notice = train_of(table)[1][kind]
    assert (rows_of(notice), notice.could_change_answer) == (rows, True)
    assert {name: notice.facts[name] for name in facts} == facts


def test_trailing_tons_are_a_right_total():
    _, notices = train_of(
        "count,kind,Tons,length_m\n2,loco,200,22\n30,car,100,18\n30,Total,3000,584\n"
    )
    assert said(notices) == {"totals_left_out": [4]}


@pytest.mark.parametrize(
    ("groups", "is_doubtful"),
    [
        ("10,tank|50,car|2,loco", True),
        ("10,tank|1,loco|50,car|2,loco", True),
        ("60,car|2,loco|1,caboose", True),
        ("2,loco|60,car|1,loco", False),
        ("1,car|2,loco|60,car", False),
        ("60,car", False),
    ],
)
def test_a_list_that_may_start_at_the_rear_draws_a_warning(groups, is_doubtful):
    _, notices = train_of("count,kind,Tons\n" + groups.replace("|", ",130\n") + ",130\n")
    assert ("locomotives_last" in notices) == is_doubtful


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Commodity", ("Ethanol", "CHLORINE", "Corn syrup", "Lumber")),
        ("Lading", ("ethanol", "chlorine", "corn syrup", "")),
        ("Hazmat", ("ethanol", "chlorine", "corn syrup", "n/a")),
        ("UN No.", ("1170", "UN1017", "3082", "")),
        ("Product,UN/NA", ("Fuel alcohol,1987", "Chlorine,", "Corn syrup,", "Lumber,")),
    ],
)
def test_a_commodity_by_its_name_or_its_number(heading, cells):
    rows = "tank,131,{}\ntank,131,{}\ntank,131,{}\ncar,120,{}\n".format(*cells)
    rows += f"tank,33,{cells[2]}\n"
    train, notices = train_of(f"kind,Tons,{heading}\n{rows}")
    assert [car.commodity for car in train] == ["ethanol", "chlorine", None, None, None]
    assert rows_of(notices["unknown_commodity"]) == [4]


def test_a_name_and_a_number_of_two_commodities_are_refused():
    problem = refused(train_of, "kind,Tons,Commodity,UN\ntank,131,ethanol,1017\n")
    assert (problem.kind, rows_of(problem)) == ("quantity_twice", [2])


@pytest.mark.parametrize(("cell", "is_a_warning"), [("Acme Leasing", False), ("1998", True)])
def test_an_unused_column_is_a_warning_only_if_it_holds_numbers(cell, is_a_warning):
    _, notices = train_of(f"Tons,Remarks\n131,{cell}\n")
    assert notices["unused_columns"].could_change_answer == is_a_warning
