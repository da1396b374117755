"""Pictures that a publisher takes, and that show instances of many scales."""

import numpy as np
import pytest

import exact_bupp as bupp

EXTREME = bupp.load("myerson-gap-2x4")


def test_a_pdf_has_no_type_3_font_however_it_is_saved(tmp_path):
    picture = bupp.plot(bupp.Instance([{1: 1}]), output=tmp_path / "ours.pdf")
    picture.savefig(tmp_path / "theirs.pdf")
    for name in ("ours.pdf", "theirs.pdf"):
        content = (tmp_path / name).read_bytes()
        assert b"/FontFile2" in content and b"/Type3" not in content
    assert picture._repr_png_().startswith(b"\x89PNG")


def test_many_scales_get_log_axes_on_which_the_peak_shows():
    instance = bupp.Instance([{1: "1/2", 10**9: "1/1000000000", "1/2": "499999999/1000000000"}] * 2)
    axes = bupp.plot(instance, "landscape").axes[0]
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    heights = axes.collections[0].get_array()
    assert heights.max() > 0.8 * bupp.optimal_pricing(instance).revenue
    assert np.mean(heights > heights.max() / 5) > 0.1
    assert axes.xaxis.get_major_formatter()(1e6) == "10⁶"


@pytest.mark.parametrize("kind", ["curves", "regions", "landscape"])
def test_the_scale_follows_the_instance(kind):
    assert bupp.plot(EXTREME, kind).axes[0].get_xscale() == "log"
    for case in ("price-outside-the-support", "two-uniform"):
        assert bupp.plot(bupp.load(case), kind).axes[0].get_xscale() == "linear"


def test_a_value_of_zero_stays_in_the_picture():
    instance = bupp.Instance([{0: "1/2", 1: "1/4", 10**6: "1/4"}] * 2)
    axes = bupp.plot(instance, "regions").axes[0]
    assert axes.get_xscale() == "symlog" and axes.get_xlim()[0] == 0


@pytest.mark.parametrize("kind", ["regions", "landscape"])
@pytest.mark.parametrize("items", ["U[5,6]^2", "{5, 5.5, 6}^2"])
def test_axes_lie_around_supports_that_are_far_from_zero(items, kind):
    axes = bupp.plot(bupp.load(items), kind).axes[0]
    for low, high in (axes.get_xlim(), axes.get_ylim()):
        assert 4.5 < low < 5 and 6 < high < 6.5
