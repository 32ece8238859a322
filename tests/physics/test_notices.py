"""Notices and errors hold their facts, and become words in the reader's own units."""

import pickle

import pytest

from kinematics.notices import InputError, Notice, Weight, capped, worst_first
from kinematics.units import FT, MPH


def words(template, si=False, flags=False, **facts):
    return Notice.note("kind", template, **facts).words(si, flags)


def test_quantities_follow_the_units_even_in_a_clause_or_a_place():
    clause = Notice.note("limit", "above {limit}", limit=MPH((25, 50)))
    notice = Notice.warning("fast", "{speed:2} is {clause}.", speed=MPH(61.2), clause=clause)
    notice = notice.at(FT(1000)).at("route.csv")
    assert notice.words() == "route.csv: 1,000 ft: 61 mph is above 25 to 50 mph."
    assert notice.words(si=True) == "route.csv: 304.8 m: 98 km/h is above 40.23 to 80.47 km/h."
    assert (notice.kind, notice.facts["speed"]) == ("fast", MPH(61.2))


@pytest.mark.parametrize(
    ("template", "typed", "called"),
    [
        ("{--what-if}", "--what-if", "what_if="),
        ("{--head-end:True}", "--head-end", "head_end=True"),
        ("{--year:{year}}", "--year 2015", "year=2015"),
        ("{--units:si}", "--units si", "units='si'"),
    ],
)
def test_an_option_is_named_as_the_user_would_give_it(template, typed, called):
    assert [words(template, flags=flags, year=2015) for flags in (True, False)] == [typed, called]


def test_lists_counts_and_shares():
    said = words("{a}; {a:or}; {a:1}; {n:#car}; {share:%}", a=list("xyz"), n=1, share=0.123)
    assert said == "x, y and z; x, y or z; x and 2 more; 1 car; 12%"


def test_a_users_braces_stay_text():
    name = "{0} {--set} {name.__class__}"
    assert words("{name}", name=name) == str(InputError(name)) == name


def test_the_worst_come_first_and_survive_a_cap():
    notes = [Notice.note(f"note {number}", "") for number in range(20)]
    notices = [*notes, Notice.warning("doubt", ""), Notice.alarm("wrong", "")]
    assert [notice.kind for notice in worst_first(notices)[:3]] == ["wrong", "doubt", "note 0"]
    *kept, rest = capped(notices, most=2)
    assert [notice.could_change_answer for notice in kept] == [True, True]
    assert (rest.facts["count"], rest.weight) == (20, Weight.NOTE)


def test_an_error_crosses_to_another_process_whole():
    error = InputError.of("too_fast", "{speed} is too fast", speed=MPH(300)).at("a.toml")
    again = pickle.loads(pickle.dumps(error))
    assert (str(again), again.notice) == ("a.toml: 300 mph is too fast", error.notice)
