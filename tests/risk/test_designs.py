"""Tank designs as they are stencilled, and what a name leaves unsaid."""

import pytest

from kinematics.inputs.train import Vehicle
from risk_chain import Shipment
from risk_chain.inputs.designs import design_of
from risk_chain.inputs.tables import Tables
from risk_chain.release_caveats import release_notices
from severity_models import get_model
from tests.conftest import by_kind


def tank(design):
    return Vehicle(count=5, kind="tank", design=design, weight_tons=131.5)


def notices(design, severity="physics", **keys):
    given = Shipment(train=[tank(design)], route=[{"miles": 1, "speed_mph": 25}], **keys)
    return by_kind(release_notices(given, get_model(severity)))


@pytest.mark.parametrize(
    ("family", "names"),
    [
        ("DOT-111", ["DOT111A100W1", "dot 111", "111A100W-1", "DOT 111S100W1", "TC-111", "111"]),
        ("DOT-117", ["117J100W", "DOT-117R", "DOT-117J100-W", "TC 117P100W", "dot117"]),
        ("CPC-1232", ["cpc 1232", "Jacketed CPC-1232", "CPC-1232 (jacketed)", "1232"]),
    ],
)
def test_stencilled_names(family, names):
    assert {design_of(tank(name), Tables().designs).design for name in names} == {family}


@pytest.mark.parametrize("name", ["DOT-105", "112J340W", "DOT105J300W", "non-jacketed CPC-1232"])
def test_a_car_with_no_published_value_is_asked_for_its_own(name):
    with pytest.raises(ValueError, match="release_probability") as refused:
        design_of(tank(name), Tables().designs)
    assert "117" not in str(refused.value)


def test_what_a_name_leaves_unsaid_is_said():
    assert list(notices("CPC-1232")) == ["jacketed_cpc_1232"]
    assert list(notices("117R100W")) == ["retrofitted_design"]
    assert notices(None)["default_design"].could_change_answer
    assert not notices("DOT-117J")


def test_the_published_method_says_that_its_tail_is_thin():
    assert "thin_tail" in notices("DOT-117", "tg")
    assert "thin_tail" not in notices("DOT-117", "tg", release={"model": "energy"})


def test_a_key_that_the_release_model_ignores_is_named():
    ignored = notices("DOT-117", release={"model": "energy", "dependence": 0.1})["ignored_key"]
    assert ignored.facts["key"] == "release.dependence"
