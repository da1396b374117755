import pickle
import warnings
from collections import Counter, namedtuple
from fractions import Fraction as F
from math import comb

import numpy as np
import pytest

import exact_bupp as bupp
from exact_bupp import Distribution, InputError, InputWarning, Instance, JointInstance, Lottery

pd, pl, stats = map(pytest.importorskip, ("pandas", "polars", "scipy.stats"))
pytestmark = pytest.mark.filterwarnings("error::exact_bupp.InputWarning")

SHOP = Instance({"tea": {5: 1}, "jam": {1: 1}})
LABELLED = [
    dict,
    pd.Series,
    lambda d: pd.Series(d, dtype="float32"),
    lambda d: pd.Series(d).to_frame(),
    lambda d: pd.DataFrame([d]),
    lambda d: pl.DataFrame([d]),
    lambda d: namedtuple("Row", d)(**d),
    lambda d: np.array([tuple(d.values())], [(name, "f4") for name in d])[0],
]


@pytest.mark.parametrize("label", LABELLED)
def test_labels_are_honoured_wherever_each_item_has_a_number(label):
    prices, joint = label({"jam": 2, "tea": 4.9}), JointInstance([([5, 1], 1)], SHOP.names)
    assert bupp.revenue(SHOP, prices) == bupp.sales(joint, prices).revenue == F(49, 10)
    assert bupp.choice(SHOP, [1, 1], label({"jam": 9, "tea": 2})) == 1
    auction = bupp.VickreyAuction(SHOP, prices)
    assert auction.reserves == bupp.PricingAuction(SHOP, prices).prices == (F(49, 10), 2)
    assert auction.run(label({"jam": 3, "tea": 0})).winner == 1
    lottery = pickle.loads(pickle.dumps(Lottery(label({"jam": 0, "tea": 1}), 5)))
    sold = bupp.menu_sales(SHOP, [lottery])
    assert (sold.revenue, sold.menu) == (5, (Lottery([1, 0], 5),))
    assert JointInstance([(label({"jam": 1, "tea": 5}), 1)], SHOP.names) == joint


def test_labels_name_the_items_of_a_new_instance():
    joint = JointInstance([({"tea": 5, "jam": 1}, 1), (pd.Series({"jam": 2, "tea": 6}), 1)])
    assert (joint.names, joint.types) == (("tea", "jam"), ((5, 1), (6, 2)))
    assert JointInstance(pd.DataFrame({"tea": [5, 6], "jam": [1, 2]}).value_counts()) == joint
    assert JointInstance(Counter([(5, 1), (6, 2)]), joint.names) == joint
    assert Instance(pd.Series({"tea": [5], "jam": [1]})) == SHOP
    assert Instance({"jam": [1], "tea": [5]}, SHOP.names) == SHOP
    assert Lottery({"tea": 1, "jam": 0}, 1) != Lottery({"jam": 1, "tea": 0}, 1)


def test_row_numbers_are_no_labels_but_numbered_items_are():
    for prices in (pd.Series([5, 2]), pd.Series([5, 2], [3, 8]), pl.Series([5, None])):
        assert bupp.revenue(SHOP, prices) == 5
    assert bupp.revenue(Instance(SHOP, ["8", "3"]), pd.Series({3: 2, 8: 5})) == 5
    with pytest.raises(InputError, match="positions or the items' names"):
        bupp.revenue(Instance(SHOP, ["1", "0"]), pd.Series([5, 2]))
    with pytest.raises(InputError, match="several items are named 'tea'"):
        bupp.revenue(Instance(SHOP, ["tea", "tea"]), {"tea": 1})


@pytest.mark.parametrize(
    ("prices", "cause"),
    [
        ({"tea": 1, "ham": 1}, "no item is named 'ham'; the names are 'tea', 'jam'"),
        ({"tea": 1}, "none for 'jam'"),
        (pd.Series([1, 2, 3], ["tea", "jam", "tea"]), "more than one for 'tea'"),
        (pd.Series([5, 2]).sort_values(), "by position"),
        (pd.Series({"tea": 5, "jam": None}), "price 2: it is missing"),
        (np.ma.array([5, 2], mask=[0, 1]), "price 2: it is missing"),
        (pd.DataFrame(np.eye(2)), "not DataFrame"),
        (np.array(5), "list of prices"),
    ],
)
def test_labels_that_do_not_fit(prices, cause):
    with pytest.raises(InputError, match=cause):
        bupp.revenue(SHOP, prices)


SAMPLES = [7, 0.1, 7]


@pytest.mark.parametrize(
    "given",
    [
        Counter(SAMPLES),
        np.array(SAMPLES, "f4")[:, None],
        np.array([SAMPLES]),
        np.array([(v,) for v in SAMPLES], [("tea", "f4")]),
        pd.Series(SAMPLES, name="count"),
        pd.Series(SAMPLES, ["ann", "bo", "cy"]),
        pd.Series(SAMPLES, [3, 8, 9], name="tea"),
        pd.Series(SAMPLES, dtype="float32").astype("category"),
        pd.Series(SAMPLES, dtype="float32").value_counts().sort_index(),
        pd.Series(SAMPLES).value_counts(normalize=True),
        pd.DataFrame({"tea": SAMPLES}),
        pd.DataFrame({"tea": SAMPLES}).value_counts(),
        pl.Series(SAMPLES, dtype=pl.Float32),
        pl.Series("tea", SAMPLES, dtype=pl.Float64).value_counts(),
        pl.Series("tea", SAMPLES, dtype=pl.Float64).value_counts(normalize=True),
        stats.rv_discrete(values=([0.1, 7], [1 / 3, 2 / 3])),
        stats.rv_discrete(values=([0, 6.9], [1 / 3, 2 / 3]))(loc=0.1),
    ],
)
def test_one_distribution_in_many_forms(given):
    assert Distribution(given) == Distribution({"1/10": "1/3", 7: "2/3"})


def test_missing_cells_are_counted_and_the_rest_kept_exactly():
    big = 2**60 + 1
    for given in (
        np.ma.array([big, 3], mask=[0, 1]),
        pl.Series([big, None]),
        pd.Series([big, None], dtype="Int64"),
        pl.Series("tea", [big, None]).value_counts(),
    ):
        with pytest.warns(InputWarning, match="1 missing"):
            assert Distribution(given).values == (big,)


def test_a_name_alone_decides_nothing():
    with pytest.warns(InputWarning, match="taken as observations"):
        assert Distribution(pd.Series([5, 5, 7], name="count")).values == (5, 7)
    with pytest.warns(InputWarning, match="taken as observations"):
        Distribution(pd.Series([3, 1], [5, 7], name="buyers"), normalize=True)
    assert Distribution(pd.Series([0, 0, 1]).value_counts()) == Distribution([0, 0, 1])
    with pytest.warns(InputWarning, match="index was taken"):
        assert Distribution(pd.Series([5, 7, 7]).value_counts().sort_index()).values == (5, 7)


def advice(call, **names):
    """What each expression in a refusal gives."""
    with pytest.raises(InputError) as refusal:
        call()
    words, found = str(refusal.value), []
    scope = {"Distribution": Distribution, "Instance": Instance, "JointInstance": JointInstance}
    for start in range(1, len(words)):
        if words[start - 1] == " " and words.startswith(tuple(scope), start):
            ends = (end for end in range(start, len(words) + 1) if words[end - 1] == ")")
            end = next(e for e in ends if words.count("(", start, e) == words.count(")", start, e))
            found.append(eval(words[start:end], scope | names))  # noqa: S307
    return found


def test_both_readings_are_offered_and_both_work():
    array = np.array([[1, 2]] * 99 + [[3, 4]])
    columns, rows, joint = advice(lambda: Instance(array), array=array)
    assert [item.values for item in columns] == [(1, 3), (2, 4)]
    assert (len(rows), joint.weights) == (100, (99, 1))
    assert Instance(array.T, columns.names) == columns
    with pytest.warns(InputWarning, match="each row was taken"):
        assert Instance(array.T) == columns

    table = np.array([(5, 1)], [("tea", "i4"), ("jam", "i4")])
    assert advice(lambda: Instance(table), array=table) == [
        SHOP,
        JointInstance([([5, 1], 1)], SHOP.names),
    ]
    for series in (pd.Series({1: 3, 2: 5}), pd.Series({1.0: 3, 2.0: 5}, name="buyers")):
        cells, index = advice(lambda: Distribution(series), series=series)  # noqa: B023
        assert (cells.values, index.values, index.weights) == ((3, 5), (1, 2), (3, 5))
    both = np.unique([5, 5, 7], return_counts=True)
    names = {"pairs": both, "values": both[0], "masses": both[1]}
    assert advice(lambda: Distribution(both, normalize=True), **names)[1].values == (5, 7)
    (cut,) = advice(lambda: Distribution(stats.geom(0.5)), d=stats.geom(0.5), values=[1, 2])
    assert cut.weights == (2, 1)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (np.full(3, 1 / 3, "f4"), "may be probabilities"),
        (np.full(2000, 1 / 2000), "may be probabilities"),
        (np.array([[1, 2], [0.5, 0.5]]), "values and then their masses"),
        (np.array([[0.2, 1], [0.3, 2], [0.5, 3]]), "exchange them"),
        (np.array([(1, 1)], [("prob", "f8"), ("value", "f8")]), "which is which"),
        (pl.DataFrame({"tea": [1], "jam": [2]}), "is a table"),
        (stats.binom, "its parameters"),
        (stats.binom([2, 3], 0.5), "are arrays"),
        (stats.binom(2, 1.5), "outside the range"),
        (stats.uniform(), "continuous"),
        (stats.multinomial(2, [0.5, 0.5]), "one number"),
    ],
)
def test_what_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        Distribution(given)


def binomial(n, p, shift=0):
    return Distribution({k + shift: comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(n + 1)})


def test_binomials_are_exact_to_the_last_tail():
    assert Distribution(stats.binom(10, 0.3)) == binomial(10, F(3, 10))
    assert Distribution(stats.binom(400, p=0.01)) == binomial(400, F(1, 100))
    for shifted in (stats.binom(4, 0.5, loc=0.1), stats.binom(4, 0.5, 0.1)):
        assert Distribution(shifted, normalize=True) == binomial(4, F(1, 2), F(1, 10))
    assert [Distribution(stats.binom(3, p)).values for p in (0, 1)] == [(0,), (3,)]


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs scipy 1.16")
def test_the_newer_classes_of_scipy():
    assert Distribution(stats.Binomial(n=60, p=0.3)) == binomial(60, F(3, 10))
    made = stats.make_distribution(stats.betabinom)(n=40, a=1, b=1)
    assert Distribution(made) == Distribution(range(41))
    with pytest.raises(InputError, match="continuous"):
        Distribution(stats.Uniform(a=0, b=1))


@pytest.mark.parametrize(
    ("family", "parameters", "rational"),
    [
        ("bernoulli", (0.123456789,), True),
        ("betabinom", (30, 0.7, 2.5), True),
        ("hypergeom", (90, 60, 50), True),
        ("nchypergeom_fisher", (90, 60, 50, 1.5), True),
        ("nhypergeom", (60, 25, 7), True),
        ("poisson_binom", ([0.123, 0.456, 0.789],), True),
        ("randint", (3, 10), True),
        ("zipfian", (2, 30), True),
        ("zipfian", (1.5, 30), False),
        ("boltzmann", (1.4, 19), False),
    ],
)
def test_each_family_agrees_with_scipy(family, parameters, rational):
    if not hasattr(stats, family):
        pytest.skip("needs a newer scipy")
    frozen = getattr(stats, family)(*parameters, loc=2)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", InputWarning)
        item = Distribution(frozen)
    assert bool(said) != rational
    assert (item.values[0], item.values[-1]) == frozen.support()
    expected = frozen.pmf([int(value) for value in item.values])
    assert list(map(float, item.probabilities)) == pytest.approx(expected, rel=1e-9, abs=0)


def test_the_tea_and_jam_of_a_series():
    assert bupp.revenue(SHOP, pd.Series({"jam": 2, "tea": 5})) == 5
    with pytest.warns(InputWarning, match="by position"):
        assert bupp.revenue(Instance(SHOP.items), pd.Series({"a": 5, "b": 2})) == 5


def test_labels_reach_trees_continuous_items_and_certificates():
    from exact_bupp.continuous import ContinuousInstance, uniform

    (edge,) = bupp.indifference_tree(SHOP, {"jam": None, "tea": 5})
    assert (edge,) == bupp.indifference_tree(SHOP, [5, None])
    smooth = ContinuousInstance({"tea": uniform(0, 4), "jam": uniform(0, 1)})
    assert bupp.revenue(smooth, pd.Series({"jam": 3, "tea": 2})) == 1
    menu = [Lottery({"jam": 0, "tea": 1}, 5)]
    proved = bupp.claim(SHOP, "menu == 5", menu=menu, proof=True)
    assert bupp.verify(bupp.certificate(proved)).valid
    with pytest.raises(InputError, match="plain list"):
        bupp.limit(bupp.load_family("lemma-21"), "revenue", pd.Series({"b": "n", "a": "1"}))


def test_a_generator_is_read_once():
    from exact_bupp.continuous import ContinuousInstance, uniform
    from exact_bupp.testing import Case

    assert Instance((iter([v]) for v in (5, 1)), iter(SHOP.names)) == SHOP
    assert Instance(iter(SHOP)).items == SHOP.items
    assert Distribution(zip([5], [1], strict=True)) == Distribution.from_samples(iter([5]))
    for names in (None, iter(SHOP.names)):
        assert JointInstance(((iter([5, 1]), 1) for _ in "ab"), names).types == ((5, 1),)
    assert len(ContinuousInstance(uniform(0, k) for k in (1, 2))) == 2
    assert bupp.menu_sales(SHOP, iter([Lottery(iter([1, 0]), 5)])).revenue == 5
    assert bupp.revenue(SHOP, iter([5, 2])) == 5
    assert bupp.VickreyAuction(SHOP, iter([4, 2])).run(iter([5, 1])).payment == 4
    assert Case(iter(SHOP), iter([5, 2])).prices == (5, 2)


@pytest.mark.parametrize("options", [{"legacy": "1.13"}, {"precision": 2, "floatmode": "fixed"}])
def test_print_options_change_no_number(options):
    written = [
        (np.float16, "0.1"),
        (np.float32, "16777216"),
        (np.float32, "1e30"),
        (np.float64, "0.12345678901234568"),
        (np.longdouble, "1.0000000000001e-300"),
    ]
    with np.printoptions(**options):
        for kind, text in written:
            column = np.array([kind(text)])
            frame = pd.DataFrame({"tea": column})
            assert bupp.exact(kind(text)) == F(text)
            assert Distribution(column).values == (F(text),)
            assert bupp.load(frame, independent=True).items[0].values == (F(text),)


def test_a_square_array_has_its_items_in_rows_with_a_warning():
    with pytest.warns(InputWarning, match="each row was taken"):
        assert Instance(np.array([[1, 2], [3, 4]])) == Instance([[1, 2], [3, 4]])
