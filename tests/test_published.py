import pytest

from validation_cases.accident_tables import load_table
from validation_cases.checker import check
from validation_cases.suite import run_checks


def test_every_published_value_is_reproduced():
    checks = run_checks()
    assert [each for each in checks if each.status == "miss"] == []
    assert [each.what.partition(":")[0] for each in checks if each.status == "shown"] == [
        "Aliceville",
        "Brainerd",
        "Wagner",
        "Casselton",
        "Minot",
    ]


@pytest.mark.parametrize(
    ("entry", "passing", "missing"),
    [
        ({"values": "1.000 2.000"}, [1.01, 2.03], [1.01, 2.05]),
        ({"values": "0.0003"}, 0.00034, 0.00036),
        ({"values": "10", "tolerance": 1.5}, 8.6, 8.4),
        ({"values": "10", "share": 0.03}, 10.29, 10.31),
        ({"values": "60", "bound": "at least"}, 60, 59),
        ({"values": "3.50", "bound": "at most"}, 3.4, 3.51),
        ({"values": "1"}, 1, float("nan")),
    ],
)
def test_the_checker_can_fail(entry, passing, missing):
    entry |= {"what": "", "source": ""}
    assert (check("", entry, passing).status, check("", entry, missing).status) == ("pass", "miss")


def test_printed_and_corrected_values_are_both_kept():
    assert (len(load_table("table-33")), len(load_table("table-34"))) == (70, 19)
    (wagner,) = (row for row in load_table("table-33") if row.train.name.startswith("Wagner"))
    assert (wagner.printed["cars_behind_pod"], wagner.train.cars_behind_pod) == (104, 17)
