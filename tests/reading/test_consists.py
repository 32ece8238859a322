"""Consists as railroads write them."""

import pytest

from tests.reading.files import refusal, train


def tons(table):
    return [each.weight_lb / 2000 for each in train(table)[0]]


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
    vehicles, _ = train(f"kind,weight_tons,{heading}\ntank,50,{states[0]}\ntank,60,{states[1]}\n")
    assert [each.loaded for each in vehicles] == [True, False]


def test_a_column_of_empties_and_a_light_lading_give_the_load_state():
    assert [each.loaded for each in train("Tons,Loaded (Y/N)\n50,Y\n60,N\n")[0]] == [True, False]
    assert [each.loaded for each in train("Tons,Empty\n50,no\n60,yes\n")[0]] == [True, False]
    assert [each.loaded for each in train("tare_tons,lading_tons\n33,12\n60,0\n")[0]] == [
        True,
        False,
    ]


def test_what_only_looks_telling_is_merely_listed():
    (vehicle,), warnings = train(
        "Tons,Commodity,STCC,Height (ft),Side,Block seq\n131,Diesel,4912210,15.5,L,4\n"
    )
    assert (vehicle.kind, vehicle.loaded) == ("car", None)
    assert "not used: Commodity, STCC, Height (ft), Side and Block seq" in warnings


def test_a_wheel_report():
    vehicles, warnings = train(
        "Seq,Init,Number,AAR Type,L/E,Tons,Length (ft),Braking force (kips)\n"
        "1,ABC,4410,D127,,210,73,\n"
        "1,WXYX,200451,T108,L,131,59,0\n"
        "2,ABC,77120,Autorack,E,52,94,4.5\n"
    )
    assert [(each.name, each.kind, each.loaded, each.brake_force_lb) for each in vehicles] == [
        ("ABC 4410", "locomotive", None, None),
        ("WXYX 200451", "tank", True, 0),
        ("ABC 77120", "car", False, 4500),
    ]
    assert warnings == ""


@pytest.mark.parametrize("heading", ["Reporting Marks", "Car", "Car No.", "Equipment"])
def test_reporting_marks_are_names(heading):
    (vehicle,), _ = train(f"{heading},kind,Tons\nWXYX 200451,tank,131\n")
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
    vehicles, warnings = train(table)
    assert ([each.count for each in vehicles], warnings) == ([2, 30, 5], "")


REFUSED = {
    "gap": (
        "pos,Tons\n1,130\n2,130\n9,130\n",
        "row 4, pos = 9 after 2: there is a gap, from 3 to 8",
    ),
    "gap after engines": ("pos,kind,Tons\n1,loco,200\n8,car,99\n9,car,99\n", "gap, from 2 to 7"),
    "overlap": ("pos,count,Tons\n1,10,130\n5,20,130\n", "overlap"),
    "sequence": ("Sequence,Tons\n2,100\n1,130\n3,40\n", "row 3, Sequence = 1 after 2: list"),
    "order": ("Order,Tons\n3,100\n2,130\n1,40\n", "front to rear"),
    "lettered sequence": ("Seq,Tons\nA2,100\nA1,130\n", "'Seq' could change the answer"),
    "parts": ("Gross Tons,Tare Tons,Net Tons\n120,33,98\n", "row 2: tare and lading make 131.0"),
    "tare alone": ("kind,Tare (tons)\ncar,33\n", "no column weight_lb"),
    "lading with no unit": ("weight_tons,Lading\n33,98\n", "'Lading' could change the answer"),
    "gross beside weight": ("weight_tons,Gross (tons)\n33,131\n", "could change the answer"),
    "tare or gross": ("weight_tons,Lading (tons)\n40,10\n", "Head it Gross or Tare"),
    "empty with lading": ("tare_tons,lading_tons,L/E\n33,98,E\n", "row 2: the car is marked empty"),
    "load with no lading": ("tare_tons,lading_tons,L/E\n33,,L\n", "its lading is blank"),
    "mixed states": ("Tons,Status\n130,Loaded\n33,Bad order\n", "'Status' could change"),
    "count": ("Units,Tons\n2,200\n60,130\n", "Head it count"),
    "cut out": ("Tons,Air\n130,OK\n130,Cut out\n", "brake_force_lb"),
    "design": ("kind,Tons,Built to\ntank,130,DOT-111\n", "Head it design"),
    "total with a kind": (
        "kind,Tons,ft\ncar,90,50\ncar,99,60\ncar,189,110\n",
        "row 4 is the total",
    ),
    "yes or no": ("Tons,pinned\n130,L\n", "expected yes or no"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_what_could_change_the_answer_is_never_passed_over(form):
    table, message = REFUSED[form]
    assert message in refusal(train, table)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (
            "count,kind,Tons\n2,loco,200\n30,car,100\n60,Total,\n",
            "given as 60, but the rows add up to 32",
        ),
        ("kind,Tons\ncar,100\ncar,120\nTotal,350\n", "given as 350, but the rows add up to 220"),
        ("Tons,L/E\n131,E\n", "row 2: the load state does not fit"),
        ("count,Tons\n3,393\n", "row 2: 'Tons' is read as each vehicle's"),
        ("pos,Tons\n14,131\n15,131\n", "starts at 14"),
        ("name,Tons,Number\nOil,131,200451\n", "not used: Number"),
        (
            "Tons,Dir,Load date,Order no\n131,E,20240305,88123\n",
            "not used: Dir, Load date and Order no",
        ),
    ],
)
def test_doubts_are_named(table, warning):
    assert warning in train(table)[1]


def test_trailing_tons_are_a_right_total():
    _, warnings = train(
        "count,kind,Tons,length_m\n2,loco,200,22\n30,car,100,18\n30,Total,3000,584\n"
    )
    assert warnings == "table.csv, row 4: left out, as totals."
