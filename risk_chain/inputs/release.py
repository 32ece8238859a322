"""How derailed tank cars release."""

from typing import ClassVar

from kinematics.inputs import Input, Number, Range


class Release(Input):
    """`dependence` is Liu and Hong's α: how much one release raises the chance of the next."""

    speed_dependent: bool = False
    dependence: Number = 0.0

    ranges: ClassVar[dict[str, Range]] = {"dependence": Range(0, 1000)}
