"""Distance along a line: posts, their direction, and named places."""

import numpy as np
import pytest

from kinematics.line import Line, Posts, Scale, gaps_filled, turning_point

NAN = np.nan


def line(miles, names=None, posts=None):
    posts = np.full(len(miles) + 1, NAN) if posts is None else np.array(posts, float)
    return Line(np.array(miles, float), names or [None] * len(miles), posts[:-1], posts[1:])


@pytest.mark.parametrize(
    ("posts", "turn"), [([1, 2, 2, 5], None), ([9, 7, 4], None), ([1, 4, 3, 8], 2), ([9, 10, 4], 1)]
)
def test_posts_may_rise_or_fall_but_not_both(posts, turn):
    assert turning_point(np.array(posts, float)) == turn


def test_a_gap_is_filled_by_distance_and_not_by_row():
    filled = gaps_filled(np.array([0.0, 1, 4, 6]), np.array([10, NAN, 50, NAN]))
    assert filled.tolist() == [10, 20, 50, 50]


def test_a_falling_scale_measures_in_the_order_of_travel():
    scale = Scale("milepost", origin_ft=50 * 5280, direction=-1)
    assert scale.past_origin_ft(np.array([51.0, 48]) * 5280).tolist() == [-5280, 10560]
    assert scale.post_at(2640) == Posts("milepost", (49.5,))


@pytest.mark.parametrize(
    ("posts", "us", "si"),
    [
        (Posts("milepost", (10.0,)), "milepost 10", "km post 16.09"),
        (Posts("miles", (0.0, 12.54)), "mile 0 to 12.5", "km 0 to 20.2"),
        (Posts("miles", (3.0, 3.0625)), "mile 3 to 3.062", "km 4.828 to 4.929"),
        (Posts("ft", (1.0,)), "5,280 ft", "1,609 m"),
    ],
)
def test_posts_in_either_system(posts, us, si):
    assert (posts.words(), posts.words(si=True)) == (us, si)


def test_a_stretch_goes_by_its_own_posts_if_it_has_them():
    assert line([2, 3, 4]).span_of(slice(1, 3)) == Posts("miles", (2, 9))
    assert line([2, 3], posts=[90, 88, 85]).span_of(slice(1, 2)) == Posts("milepost", (88, 85))


def test_a_stretch_is_at_near_or_between_named_places():
    route = line([1, 1, 4, 30, 30, 1], ["Ash", "Ash", None, None, None, "Elm"])
    names = [route.name_of(slice(*ends)) for ends in ((1, 2), (2, 3), (3, 4), (0, 6))]
    assert names == ["Ash", "near Ash", "between Ash and Elm", "Ash and Elm"]
    assert route.described(slice(2, 3)).words() == "mile 2 to 6 (near Ash)"


def test_a_stretch_of_several_segments_ends_at_the_post_of_its_last():
    route = line([2, 3, 4, 1], posts=[90, 88, 85, 81, 80])
    assert route.span_of(slice(0, 3)) == Posts("milepost", (90, 81))
