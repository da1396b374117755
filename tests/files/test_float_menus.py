"""Menus from `.npy` files, tables and arrays."""

import io
import pickle
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import exact_bupp as bupp

ROWS = np.array([[0.5, 0.25, 2.1], [1, 0, 2.3]])
EXACT = [[F(1, 2), F(1, 4), F(21, 10)], [1, 0, F(23, 10)]]
FRAME = pd.DataFrame(ROWS, columns=["tea", "jam", "price"])


def plain(menu):
    return [[*entry.allocation, entry.price] for entry in menu]


def saved(save, thing, **options):
    save(stream := io.BytesIO(), thing, **options)
    return stream.getvalue()


FILES = [
    *(saved(np.save, ROWS.astype(kind)) for kind in ("f2", "f4", ">f8")),
    saved(np.save, np.asfortranarray(ROWS)),
    saved(np.save, FRAME.to_records(index=False)),
    saved(np.savetxt, ROWS, fmt="%g", header="tea jam price"),
    saved(lambda stream, frame: frame.to_excel(stream, index=False), FRAME),
    saved(lambda stream, frame: frame.to_excel(stream, index=False, header=False), FRAME),
    FRAME.to_csv(),
    FRAME.to_csv(header=False, index=False).encode("utf-16"),
    FRAME[["price", "tea", "jam"]].to_csv(sep=";", decimal=",", index=False),
    pd.DataFrame(ROWS).to_csv(sep="\t"),
    "My menu\n\ntea,jam,price\n50%,1/4,$2.10\n\n1,0,2.3,\n",
]


@pytest.mark.parametrize("content", FILES, ids=range(len(FILES)))
def test_files(content, file):
    assert plain(bupp.load_menu(file(content, "menu"))) == EXACT


def test_arrays_and_frames():
    for given in (ROWS.astype("f4"), ROWS.tolist(), FRAME, pl.DataFrame(FRAME.to_dict("list"))):
        assert plain(bupp.load_menu(given)) == EXACT
    shop = bupp.Instance({"jam": [0], "tea": [3]})
    assert bupp.menu_sales(shop, FRAME).revenue == F(23, 10)  # by name
    assert bupp.menu_sales(shop, FRAME.add_prefix("x_")).revenue == F(23, 10)
    assert bupp.menu_sales(shop, ROWS).revenue == 0


def test_rounding_is_repaired_with_one_warning(cli, file):
    thirds = np.array([[1 / 3, 1 / 3, 1 / 3, 1]] * 5, np.float32)
    document = {"menu": [{"allocation": [0.33333334] * 3, "price": 1}] * 5}
    for menu in (file(saved(np.save, thirds), "menu.npy"), file(document)):
        ran = cli("revenue", "{1}^3", "--menu", menu, "--json")
        assert ran.json["menu"][0]["allocation"] == ["1/3"] * 3 and ran.json["revenue"] == "1"
        assert ran.err.count("warning") == 1 and "and 4 more" in ran.err
    with pytest.warns(bupp.InputWarning, match="scaled to 1"):
        assert sum(bupp.Lottery(thirds[0, :3], 1).allocation) == 1
    with pytest.warns(bupp.InputWarning, match="raised to 0"):
        assert plain(bupp.load_menu([[-1e-12, 1, 2], [0, 0, -1e-12]])) == [[0, 1, 2], [0, 0, 0]]
    with pytest.raises(bupp.InputError, match="more than 1"):
        bupp.Lottery(["0.33333334"] * 3, 1)


class Marker:
    def __reduce__(self):
        return Path.touch, (Path("unpickled"),)


BAD = [
    (saved(np.save, np.array([[Marker()]])), "pickled objects"),
    (pickle.dumps(Marker()), "a pickle"),
    (saved(np.savez, ROWS), "an archive"),
    (saved(np.save, ROWS)[:-3], "cut short"),
    (saved(np.save, ROWS)[:20], "damaged"),
    (saved(np.save, ROWS) * 2, "more follows"),
    (saved(np.save, ROWS.astype(complex)), "complex128"),
    (saved(np.save, ROWS[0]), "shape (3,)"),
    (saved(np.save, ROWS[:, 1:]), "over 2 items, not 1"),
    (saved(np.save, ROWS * [1, np.nan, 1]), "row 0: 'nan' is not a number"),
    ("0.5,0.50001,1\n", "line 1: the probabilities sum to 100001/100000"),
    ("-0.01,0.5,1\n", "line 1: the probability -1/100 is negative"),
    ("0.5,O.5,1\n1,0,2\n", "line 1: column 2: 'O.5' is not a number"),
    ("nan,nan,nan\n1,0,2\n", "line 1: column 1"),
    ("1,0,2\n#DIV/0!,0,2\n", "line 2: column 1"),
    ("1,0,2\n1,2\n", "line 2: 2 numbers, but line 1 has 3"),
    ("0,1,2\n1,0,2\n", "or the columns' numbers"),
    ("1;0;2,500\n", "--decimal"),
    ("a,b,price\n", "no rows"),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[message for _, message in BAD])
def test_refusals(content, message, cli, file):
    ran = cli("revenue", "{1, 3}^2", "--menu", file(content, "menu"))
    assert ran.code == 2 and message in ran.err and "menu: " in ran.err
    assert not Path("unpickled").exists()


def test_a_long_menu_is_summed_up_in_text_and_whole_in_csv(cli, file):
    # Tangents to v^2 / 2: a buyer takes the share nearest her value.
    menu = file("".join(f"{k}/30,{k * k}/1800\n" for k in range(1, 31)), "menu.csv")
    text = cli("revenue", "U[0,1]", "--menu", menu).out
    assert "Of 30 entries, the buyer takes 30. These 20 sell most." in text
    assert str(sum(F(k * k, 1800 * 30) for k in range(30)) + F(1, 120)) in text
    assert cli("revenue", "U[0,1]", "--menu", menu, "--format", "csv").out.count("\n") > 32


def test_the_regions_that_are_drawn():
    menu = [[0.5, 0.5, 2.1], [1, 0, 2.3], [0, 1, 2.3], [1, 0, 9]]
    (axes,) = bupp.plot(bupp.load("U[2,3]^2"), "regions", menu=menu).axes
    drawn = {patch.get_label(): patch.get_xy().round(9).tolist() for patch in axes.patches}
    assert set(map(tuple, drawn["buys (1, 0) at 2.3"])) == {(2.4, 2), (3, 2), (3, 2.6)}
    assert len(drawn) == 4
    with pytest.raises(bupp.InputError, match="on two items"):
        bupp.plot(bupp.load("U[2,3]^3"), "regions", menu=[[1, 0, 0, 2]])


@pytest.mark.parametrize(
    ("names", "version"),
    [
        (["\u0447\u0430\u0439", "\u8336\\"], (3, 0)),
        (["caf\u00e9", "jam"], (1, 0)),
        (["caf\u00e9", "jam"], (2, 0)),
        (["caf\u00e9", "jam"], (3, 0)),
        ([f"a long name, {k}" for k in range(600)], (1, 0)),
    ],
)
def test_fields_go_by_name_in_every_version(file, names, version):
    kind = [("price", ">f4"), *((name, "u1") for name in reversed(names))]
    table = np.array([(3, 1, *[0] * (len(names) - 1))], kind)
    menu = bupp.load_menu(file(saved(np.lib.format.write_array, table, version=version), "m.npy"))
    last_alone = bupp.JointInstance([([0] * (len(names) - 1) + [5], 1)], names)
    assert bupp.menu_sales(last_alone, menu).revenue == 3


def test_names_that_match_no_item_are_not_passed_over_in_silence():
    shop = bupp.Instance({"caf\u00e9": [0], "jam": [5]})
    with pytest.warns(bupp.InputWarning, match="no item is named 'tea'"):
        bupp.menu_sales(shop, FRAME)
    apart = pd.DataFrame({"JAM": [1], "cafe\u0301": [0], "price": [3]})
    assert bupp.menu_sales(shop, apart).revenue == 3


def test_a_euro_sign_starts_no_pickle(file):
    path = file("\u20ac a,\u20ac b,price\n0.5,0.25,2.1\n1,0,2.3\n".encode("cp1252"), "m.csv")
    with pytest.warns(bupp.InputWarning, match="Windows-1252"):
        assert plain(bupp.load_menu(path)) == EXACT
