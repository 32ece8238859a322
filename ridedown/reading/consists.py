"""A train from a table: a consist, a wheel report or a train list."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from kinematics.inputs import folded
from kinematics.inputs.kinds import Kind, kind_or_none
from kinematics.inputs.train import CAR_FT, LOADED_ABOVE_LB, MAX_VEHICLES, Vehicle
from kinematics.notices import InputError, Notice
from kinematics.units import FT, LB_PER_TON, TONS, Flags, Floats, spellings
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.tables import (
    Layout,
    Table,
    UnknownColumn,
    agree,
    blank_cell,
    check_totals,
    read_table,
)
from ridedown.reading.tables.cells import BLANKS, FLAGS, LOAD_STATES
from ridedown.reading.tables.checks import in_round_steps
from ridedown.reading.tables.layout import SEQUENCE_WORDS, head_it
from ridedown.reading.tables.table import columns_disagree

# Assumed: weights are rounded to the ton, and the residue in an emptied car is under three tons.
ROUNDING_LB = 1.5 * LB_PER_TON
RESIDUE_LB = 3.0 * LB_PER_TON
# Assumed: few empty cars are heavier than the first, and few loaded ones lighter than the second.
HEAVIEST_EMPTY_LB, LIGHTEST_LOAD_LB = 180_000, 70_000
# Assumed: no ordinary four-axle car weighs more.
HEAVIEST_CAR_LB = 315_000
# Assumed: only articulated and heavy-duty cars weigh more.
HEAVIEST_VEHICLE_LB = 500_000


def read_consist(source: TableSource, intake: Intake) -> Table:
    """Rows with the keys of a `Vehicle`, front to rear."""
    table = read_table(source, CONSIST, intake)
    kinds = [kind_or_none(kind or "car") for kind in table.values("kind")]
    is_locomotive = np.array([kind == "locomotive" for kind in kinds])
    _settle_weights(table, is_locomotive, intake)
    _check_for_unlabelled_total(table, is_locomotive, intake)
    if table.gives("kind"):
        blank = InputError.of("blank_cell", "kind is blank; expected locomotive, car or tank")
        table.refuse(blank, ~table.filled("kind"))
    else:
        template = "{origin} gives no kind, so every vehicle is an ordinary car."
        intake.tell(Notice.warning("no_kind", template, origin=table.origin))
    _check_positions(table, is_locomotive, intake)
    for quantity in ("count", "weight_lb", "length_ft"):
        check_totals(table, quantity, _shares(table, quantity, is_locomotive), intake)
    _note_rear_first(table, is_locomotive, intake)
    _name_by_mark_and_number(table, intake)
    _settle_commodities(table, kinds, intake)
    table.note_defaults(CONSIST, intake)
    note_missing_length(table, intake)
    return table


def note_missing_length(table: Table, intake: Intake) -> None:
    if not table.gives("length_ft"):
        template = "{origin} gives no length, so every vehicle is {length} long."
        intake.tell(Notice.warning("no_length", template, origin=table.origin, length=FT(CAR_FT)))


def _note_rear_first(table: Table, is_locomotive: Flags, intake: Intake) -> None:
    ahead_of_power = _counts(table)[: is_locomotive.argmax()].sum()
    if ahead_of_power and (is_locomotive[-1] or ahead_of_power >= _counts(table).sum() / 2):
        notice = Notice.warning(
            "locomotives_last",
            "the locomotives come last, but rows are read from the front of the train to the rear. "
            "If this list starts at the rear, reverse it.",
        )
        intake.tell(notice.at(table.origin))


def _settle_commodities(table: Table, kinds: Sequence[Kind | None], intake: Intake) -> None:
    """Keep the commodities that we have zones for, by name or by UN number."""
    names, numbers = table.values("commodity"), table.values("un_number")
    texts = [name or number or "" for name, number in zip(names, numbers, strict=True)]
    is_given = np.array([text.casefold() not in BLANKS for text in texts])
    table.drop("commodity", "un_number")
    if not is_given.any():
        return
    # A replay of a consist with no commodities does not wait for the risk chain to load.
    from risk_chain.inputs.commodities import find_commodity

    commodities = np.full(len(table), None)
    for index in np.flatnonzero(is_given):
        by_name, by_number = find_commodity(names[index]), find_commodity(numbers[index])
        if by_name and by_number and by_name.distances_ft != by_number.distances_ft:
            headings = table.headings["commodity"], table.headings["un_number"]
            problem = columns_disagree(headings[0], names[index], headings[1], numbers[index])
            raise problem.at(table.place(index))
        if found := by_name or by_number:
            commodities[index] = found.name
    table.put("commodity", commodities)
    is_heavy = table.amounts("weight_lb") > LOADED_ABOVE_LB
    is_loaded = np.where(table.filled("loaded"), table.values("loaded").astype(bool), is_heavy)
    unknown = is_given & ~table.filled("commodity") & is_loaded & (np.array(kinds) == "tank")
    notice = Notice.warning(
        "unknown_commodity",
        "no evacuation zone is known for {names:5}, so these tank cars take the shipment's "
        "commodity. If they carry nothing hazardous, give them the kind car.",
        names=list(dict.fromkeys(f"'{texts[i]}'" for i in np.flatnonzero(unknown))),
    )
    table.tell(notice, unknown, intake)


def _name_by_mark_and_number(table: Table, intake: Intake) -> None:
    if "name" in table.headings.get("name", "").casefold():
        table.leave_out("car_number", intake)
    if table.gives("car_number"):
        parts = zip(table.values("name"), table.values("car_number"), strict=True)
        table.put("name", [" ".join(filter(None, pair)) or None for pair in parts])
    table.drop("car_number")


# The columns, and the railroad spellings of their headings.

LADING_WORDS = "lading payload cargo net load contents"
_AMOUNT_UNITS = "tons ton tonnes t lb lbs kips kg gal gallons litres liters bbl"
# An amount under one of these words is no part of what a car weighs.
_NOT_CARRIED = "limit lmt capacity capy max total trailing cumulative per axle brake grl"
_MARK = re.compile(r"[A-Z]{2,4}[ -]*\d{1,6}")
_DESIGN = re.compile(r"(dot|tc|cpc|aar)\W*\d{3}|1\d\d[a-z]\d{2,3}-?w", re.IGNORECASE)
_STATE_WORDS = {"status", "state", "load", "lading", "condition"}
_STATE_KEYS = dict.fromkeys(("load", "loaded", "laden"), "loaded") | dict.fromkeys(
    ("empty", "mt"), "empty"
)
_KIND_WORDS = {"kind", "type", "class", "category", "description", "equipment", "vehicle", "car"}
_CARGO_WORDS = {"commodity", "product", "lading", "contents", "cargo", "hazmat", "material"}
_COUNTED = {"no", "of", "units", "cars", "vehicles", "wagons", "locomotives", "count", "qty"}
_COUNT_WORDS = {"loads", "empties", "many", "size"}
_ORDER_WORDS = {"order", "standing", "place", "rank", "slot"}


def _key_by_cells(column: UnknownColumn) -> str | None:
    if not column.cells:
        return None
    if key := _load_state_key(column):
        return key
    if _names_cargo(column):
        return "commodity"
    if column.numbers_the_rows:
        return "position"
    if column.words & _KIND_WORDS and all(map(kind_or_none, column.texts)):
        return "kind"
    if all(map(_MARK.fullmatch, column.texts)) and not any(map(_DESIGN.match, column.texts)):
        return "name"
    is_number = column.words <= {"car", "equipment", "no"} and not _small_numbers(column)
    return "car_number" if is_number else None


def _load_state_key(column: UnknownColumn) -> str | None:
    if not (spelt := set(map(folded, column.texts)) - {""}):
        return None
    # A column of "E" alone may be eastbound, and one of "L" and "R" the sides of a car.
    is_clear = spelt - {"l", "e", "r"} or spelt >= {"l", "e"} or column.words & _STATE_WORDS
    if spelt <= LOAD_STATES.keys() and is_clear:
        return "loaded"
    states = column.words & _STATE_KEYS.keys()
    return _STATE_KEYS[states.pop()] if spelt <= FLAGS.keys() and len(states) == 1 else None


def _names_cargo(column: UnknownColumn) -> bool:
    words = column.words - {"description", "desc", "name", "type", "of", "car"}
    are_words = not column.has_numbers and not set(map(folded, column.texts)) <= FLAGS.keys()
    return bool(words) and words <= _CARGO_WORDS and are_words


def _small_numbers(column: UnknownColumn) -> list[float]:
    """The cells, if all of them could be counts or positions."""
    are_small = all(re.fullmatch(r"[0-9]{1,3}", text) for text in column.texts)
    return [float(cell) for cell in column.cells] if are_small else []


def _check_unknown(column: UnknownColumn) -> None:
    _refuse_unknown_weight(column)
    column.refuse_if_about("length", unless=["length_ft"], use=["length_ft", "length_m"])
    if column.cells and (advice := _advice_on(column)):
        raise column.not_understood(advice)


def _refuse_unknown_weight(column: UnknownColumn) -> None:
    """Unless the table's weight is called gross, it may be a tare that this column adds to."""
    if "gross" in column.given.get("weight_lb", "").casefold():
        return
    advice = Notice.note(
        "give_gross", "Give the gross weight as weight_tons, or give tare_tons and lading_tons"
    )
    column.refuse_if_about(f"{LADING_WORDS} loaded laden", ["lading_weight_lb"], advice=advice)
    if column.words.isdisjoint(_NOT_CARRIED.split()):
        column.refuse_if_about(_AMOUNT_UNITS, ["lading_weight_lb"], advice=advice)
    if "gross" in column.heading.casefold() and not column.words & {"total", "trailing"}:
        column.refuse_if_about(" ".join(column.words), advice=advice)


def _advice_on(column: UnknownColumn) -> Notice | None:
    """What to do with a column that seems to give something that the others do not."""
    given, words, numbers = column.given, column.words, _small_numbers(column)
    spelt = set(map(folded, column.texts))
    if "count" not in given and numbers and (words <= _COUNTED or words & _COUNT_WORDS):
        return head_it("count", "position")
    is_an_order = words & SEQUENCE_WORDS or (words <= _ORDER_WORDS and numbers != sorted(numbers))
    if "position" not in given and is_an_order and "block" not in words:
        return Notice.note("position", "Head it position and number the vehicles from the front")
    if given.keys().isdisjoint({"loaded", "empty"}) and spelt & {"loaded", "empty", "ld", "mt"}:
        return Notice.note("loaded", "Head it loaded and put L or E in each row")
    if "brake_force_lb" not in given and spelt & {"cutout", "inoperative"}:
        return Notice.note("cut_out", "Give brake_force_lb, with 0 for brakes that are cut out")
    if "design" not in given and any(map(_DESIGN.match, column.texts)):
        return head_it("design")
    return None


_WEIGHT_UNITS = [key.removeprefix("weight_") for key in spellings("weight_lb")]
_WEIGHT_PARTS = {"tare": "tare light lt empty", "lading": "lading load net payload cargo contents"}
_WEIGHT_ALIASES = {
    f"{part}_weight_{unit}": ",".join(
        f"{name} {unit},{name} weight {unit},weight {name} {unit},{unit} {name}"
        for name in names.split()
    )
    for part, names in _WEIGHT_PARTS.items()
    for unit in _WEIGHT_UNITS
}
CONSIST = Layout(
    "train",
    MAX_VEHICLES,
    Vehicle,
    units={"position": {}, "tare_weight_lb": {}, "lading_weight_lb": {}},
    texts=["car_number", "un_number"],
    flags=["empty"],
    aliases=_WEIGHT_ALIASES
    | {key: key.replace("brake", "braking") for key in spellings("brake_force_lb")}
    | {
        "count": "qty,quantity,number of cars,# of cars,cars,number of vehicles",
        "kind": "type",
        "design": "tank design",
        "commodity": "proper shipping name",
        "un_number": "un,un/na,un/na number,un id,un code",
        "position": "pos",
        "block": "block name",
    },
    fallbacks={f"weight_{unit}": f"{unit},{unit} per car,car {unit}" for unit in _WEIGHT_UNITS}
    | {
        "length_ft": "ft,outside length ft,coupled length ft,length over couplers ft",
        "length_m": "outside length m,coupled length m,length over couplers m",
        "loaded": "l/e,e/l,le,ld/mt,mt/ld,load/empty,loaded/empty,loaded or empty,load status,"
        "load state",
        "kind": "aar type,aar car type,aar code,aar type code,aar,type code,car type code,"
        "equipment type",
        "design": "spec,specification,tank spec,tank specification,dot spec,tank car design",
        "name": "reporting mark,reporting marks,marks,mark,car id,equipment id,initial,initials,"
        "init,car initial,car initials,initial/number,mark/number",
        "axles": "number of axles,axle count",
    },
    unguarded=["caboose", "capacity_gallons"],
    meanings={"kind": kind_or_none},
    identify=_key_by_cells,
    check_unknown=_check_unknown,
)


# Weights and load states.


def _settle_weights(table: Table, is_locomotive: Flags, intake: Intake) -> None:
    """Leave each row with its gross weight, and with `loaded` if the table shows it."""
    headings = table.headings
    has_parts = {"tare_weight_lb", "lading_weight_lb"} <= headings.keys()
    if "weight_lb" not in headings and not has_parts:
        raise table.no_column([*spellings("weight_lb"), "tare_tons with lading_tons"])
    heading = headings.get("weight_lb") or headings["tare_weight_lb"]
    if "empty" in headings:
        is_empty = table.values("empty").astype(bool)
        _mark_loaded(table, table.filled("empty"), ~is_empty, headings["empty"])
        table.drop("empty")
    tare_lb = table.take("weight_lb" if _weight_is_tare(table, intake) else "tare_weight_lb")
    lading_lb = table.take("lading_weight_lb")
    # A locomotive carries no lading, whatever its load state says.
    lading_lb[is_locomotive & np.isnan(lading_lb) & ~table.filled("weight_lb")] = 0
    _fill_gross_weights(table, tare_lb, lading_lb, heading)
    is_laden = lading_lb > RESIDUE_LB
    # A car marked loaded may carry as little as a residue.
    shows_state = is_laden | (~np.isnan(lading_lb) & ~table.values("loaded").astype(bool))
    _mark_loaded(table, shows_state & ~is_locomotive, is_laden, headings.get("lading_weight_lb"))
    _note_odd_weights(table, ~is_locomotive, heading, intake)


def _weight_is_tare(table: Table, intake: Intake) -> bool:
    """A "weight" beside a lading, with no tare, may be the car's alone or the gross."""
    lading_lb = np.nan_to_num(table.amounts("lading_weight_lb"))
    if not lading_lb.any() or "tare_weight_lb" in table.headings:
        return False
    facts = {"weight": table.headings["weight_lb"], "lading": table.headings["lading_weight_lb"]}
    if "gross" in facts["weight"].casefold():
        return False
    weight_lb = np.nan_to_num(table.amounts("weight_lb"))[lading_lb != 0]
    is_tare = bool((weight_lb <= lading_lb[lading_lb != 0]).any())
    if is_tare and weight_lb.max() <= HEAVIEST_EMPTY_LB:
        template = "'{weight}' is taken as the empty car's, and added to '{lading}'."
    elif not is_tare and weight_lb.max() >= LOADED_ABOVE_LB:
        template = "'{weight}' is taken as the gross, which includes '{lading}'."
    else:
        template = "does '{weight}' include '{lading}'? Head it Gross or Tare, to say"
        raise InputError.of("gross_or_tare", template, **facts).at(table.origin)
    kind = "weight_is_tare" if is_tare else "weight_is_gross"
    intake.tell(Notice.warning(kind, template, **facts).at(table.origin))
    return is_tare


def _fill_gross_weights(table: Table, tare_lb: Floats, lading_lb: Floats, heading: str) -> None:
    gross_lb, parts_lb = table.amounts("weight_lb"), np.nansum([tare_lb, lading_lb], axis=0)
    no_gross, no_tare, no_lading = np.isnan([gross_lb, tare_lb, lading_lb])
    table.refuse(
        InputError.of("negative_weight", "expected a tare and a lading of 0 or more"),
        (tare_lb < 0) | (lading_lb < 0),
    )
    table.refuse(blank_cell(), no_gross & no_tare, heading)
    table.refuse(
        InputError.of("blank_lading", "the car is loaded, but its lading is blank"),
        no_gross & no_lading & table.values("loaded").astype(bool),
    )
    too_heavy = parts_lb - gross_lb > ROUNDING_LB
    too_light = (gross_lb - parts_lb > ROUNDING_LB) & ~no_tare & ~no_lading
    if (wrong := too_heavy | too_light).any():
        first = wrong.argmax()
        raise InputError.of(
            "weights_disagree",
            "tare and lading make {parts}, but the gross weight is {gross}",
            parts=TONS(float(parts_lb[first]) / LB_PER_TON),
            gross=TONS(float(gross_lb[first]) / LB_PER_TON),
        ).at(table.place(first))
    table.fill("weight_lb", parts_lb)


def _mark_loaded(table: Table, where: Flags, is_loaded: Flags, heading: str | None) -> None:
    """Record the load states that another column shows, which must agree with any given."""
    states = table.values("loaded")
    if (conflicts := where & table.filled("loaded") & (states != is_loaded)).any():
        first = conflicts.argmax()
        raise InputError.of(
            "load_states_disagree",
            "the car is marked {marked}, but '{heading}' shows it {shown}",
            marked="loaded" if states[first] else "empty",
            shown="empty" if states[first] else "loaded",
            heading=heading,
        ).at(table.place(first))
    states[where] = is_loaded[where].tolist()
    table.put("loaded", states)


def _note_odd_weights(table: Table, is_car: Flags, heading: str, intake: Intake) -> None:
    weight_lb, is_loaded = table.amounts("weight_lb"), table.values("loaded").astype(bool)
    is_odd = np.where(is_loaded, weight_lb < LIGHTEST_LOAD_LB, weight_lb > HEAVIEST_EMPTY_LB)
    notice = Notice.warning(
        "odd_load_state",
        "this is heavy for an empty car, or light for a load. Is the weight the gross weight?",
    )
    table.tell(notice, is_odd & is_car & table.filled("loaded"), intake)
    notice = Notice.warning(
        "weight_of_row",
        "'{heading}' is read as each vehicle's, though it may be the row's.",
        heading=heading,
    )
    table.tell(notice, (_counts(table) > 1) & (weight_lb > HEAVIEST_VEHICLE_LB), intake)


# Totals and positions.


def _counts(table: Table) -> Floats:
    return np.nan_to_num(table.amounts("count"), nan=1)


def _shares(table: Table, quantity: str, is_locomotive: Flags) -> list[Floats]:
    """What a row may add to a total: all its vehicles, its cars alone, or just its own cell."""
    counts = _counts(table)
    if quantity == "count":
        return [counts, counts * ~is_locomotive]
    cells = np.nan_to_num(table.amounts(quantity))
    return [cells * counts, cells * counts * ~is_locomotive, cells]


def _check_for_unlabelled_total(table: Table, is_locomotive: Flags, intake: Intake) -> None:
    """A last row that is the sum of the others is refused, unless it could well be a vehicle."""
    sizes = [key for key in ("weight_lb", "length_ft") if table.amounts(key)[-1] > 0]
    last = np.array([table.amounts(key)[-1] for key in sizes])
    # By size, by way of adding up, and by row.
    shares = np.array([_shares(table, key, is_locomotive) for key in sizes])[..., :-1]
    if not sizes or not any(
        np.count_nonzero(way[0]) > 1 and agree(last, way.sum(axis=1)).all()
        for way in shares.swapaxes(0, 1)
    ):
        return
    name, has_kind = table.values("name")[-1] or "", table.filled("kind")[-1]
    is_labelled = re.search(r"\btotals?\b", name, re.IGNORECASE)
    if has_kind and len(sizes) == 1 and not is_labelled:
        return
    lacks_kind = table.gives("kind") and not has_kind
    # A kind may have been filled down into a total.
    is_too_heavy = last[0] > HEAVIEST_CAR_LB and not name and not is_locomotive[-1]
    if is_labelled or lacks_kind or is_too_heavy:
        template = "this is the total of the rows above it; remove it"
        raise InputError.of("unlabelled_total", template).at(table.place(-1))
    notice = Notice.warning(
        "may_be_total",
        "read as a vehicle, though as heavy as those above together. "
        "If it is their total, remove it.",
    )
    table.tell(notice, -1, intake)


def _check_positions(table: Table, is_locomotive: Flags, intake: Intake) -> None:
    """A consist may number its vehicles, its rows, or its cars apart from its locomotives."""
    positions = table.take("position")
    numbered = np.flatnonzero(~np.isnan(positions))
    if not len(numbered):
        return
    heading, first = table.headings["position"], numbered[0]
    if "pos" not in heading.casefold() and in_round_steps(positions[numbered]):
        return
    if fault := _misnumbering(table, positions, numbered.tolist()):
        cars = numbered[~is_locomotive[numbered]].tolist()
        if not cars or positions[cars[0]] > 1 or _misnumbering(table, positions, cars):
            raise fault
    elif positions[first] > _counts(table)[: first + 1].sum():
        notice = Notice.warning(
            "starts_late",
            "'{heading}' starts at {position:g}, so vehicles ahead seem to be missing. "
            "Positions here count from the first row.",
            heading=heading,
            position=positions[first],
        )
        table.tell(notice, first, intake)


def _misnumbering(table: Table, positions: Floats, numbered: Sequence[int]) -> InputError | None:
    """The first fault in the positions of the `numbered` rows."""
    counts = _counts(table)
    for above, index in pairwise(numbered):
        ahead, position, between = positions[above], positions[index], counts[above + 1 : index]
        # A group goes by its first vehicle or by its last.
        own = (counts[above], counts[index])
        steps = {1, 1 + len(between), *own, *(count + between.sum() for count in own)}
        starts_afresh = position == 1 and table.sections[index] != table.sections[above]
        if position - ahead in steps or starts_afresh:
            continue
        if position <= ahead or (np.diff(positions[list(numbered)]) < 0).any():
            kind, fault = "out_of_order", "list the train front to rear, each vehicle once"
        elif position < ahead + counts[above]:
            kind, fault = "overlap", "the row above has {count:g} vehicles, so the two overlap"
        else:
            kind = "gap"
            fault = (
                "there is a gap, from {first:g} to {last:g}. "
                "List every vehicle; one row with a count can stand for many"
            )
        return InputError.of(
            kind,
            "'{heading}' is {position:g} after {ahead:g}: " + fault,
            heading=table.headings["position"],
            position=position,
            ahead=ahead,
            count=counts[above],
            first=ahead + counts[above],
            last=position - 1,
        ).at(table.place(index))
    return None
