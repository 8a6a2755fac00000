"""Long tables, by sex, age, round and admin level, count each person once."""

import json

import pytest

from gridloss import InputError, InputWarning, read_camps, read_counts
from tests.helpers import boxes_km

DISTRICTS = boxes_km((0, 0, 3, 3), (3, 0, 6, 3)).set_axis(["NP01", "NP02"])
BY_SEX = "id,sex,n\nNP01,f,6\nNP01,m,4\nNP01,{0},10\nNP02,f,2\nNP02,m,1\nNP02,{0},3\n"
ROUNDS = "id,round,n\nNP01,{1},10\nNP01,{0},99\nNP02,{0},99\nNP02,{1},3\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, districts=DISTRICTS, **options):
        (tmp_path / "t.txt").write_text(text, encoding="utf-8")
        return list(
            read_counts(tmp_path / "t.txt", districts, **{"key": "id", "count": "n"} | options)
        )

    return read_text


@pytest.mark.filterwarnings("error::gridloss.InputWarning")
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (BY_SEX.format("all"), {"where": {"sex": "ALL"}}),
        (BY_SEX.format("all"), {"where": {"sex": ["f", "m"]}, "sum": True}),
        (BY_SEX.format("Total"), {"sum": True}),
        (BY_SEX.format("Total"), {"where": {"sex": "Total"}}),
        (BY_SEX.format(""), {"sum": True}),
        (ROUNDS.format(9, 10), {"latest": "round"}),
        (ROUNDS.format("Round 9", "Round 10"), {"latest": "round"}),
        (ROUNDS.format("30/11/2022", "02/01/2023"), {"latest": "round"}),
        (ROUNDS.format("2022 - November", "2022 - December"), {"latest": "round"}),
        (
            "id,site,n\nNP01,a,6\n,b,4\nNP01 Total,,10\nNP02,c,2\n,d,1\nNP02 Total,,3\n",
            {"sum": True},
        ),
        ("id,n\nNP0101,6\nNP0102,4\nNP0201,3\n", {"sum": True}),
        ("id,n\n01,10\n02,3\n", {}),
        ("id,n\nNP01,4\nNP02,1.2\n", {"household_size": 2.5, "decimal": "."}),
        (json.dumps({"data": [{"id": "NP01", "n": 10}, {"n": "3", "id": "NP02"}]}), {}),
        ('{"id": "NP01", "n": 10}\n{"id": "NP02", "n": 3}\n', {}),
        (
            json.dumps([{"zone": "z", "units": [{"id": "NP01", "n": 10}, {"id": "NP02", "n": 3}]}]),
            {},
        ),
    ],
)
def test_each_layout_gives_the_same_people(read, text, options):
    assert read(text, **options) == pytest.approx([10, 3])


def test_totals_by_sex_and_by_age(read, recwarn):
    cells = {("f", "young"): 1, ("f", "old"): 2, ("m", "young"): 3, ("m", "old"): 4}
    cells |= {("f", "Total"): 3, ("m", "Total"): 7, ("Total", "young"): 4, ("Total", "old"): 6}
    rows = "".join(f"NP01,{sex},{age},{n}\n" for (sex, age), n in cells.items())
    assert read(f"id,sex,age,n\n{rows}NP01,Total,Total,10\nNP02,Total,Total,3", sum=True) == [10, 3]
    assert not recwarn


def test_a_prefix_is_dropped_only_if_it_is_one_countrys(read):
    bare = DISTRICTS.set_axis(["01", "02"])
    assert read("id,n\nNP01,10\nNP02,3\n", bare) == [10, 3]
    for districts, text in (
        (bare, "id,n\nNP01,10\nBD02,3\n"),
        (DISTRICTS, "id,n\nBD01,10\nBD02,3\n"),
    ):
        with pytest.raises(InputError, match="no row"):
            read(text, districts)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (BY_SEX.format("all"), {}, "differ in 'sex'. Add:\n    where = { sex = \"all\" }"),
        (BY_SEX.format("all"), {"sum": True}, "count people twice"),
        (ROUNDS.format(1, 2), {}, 'Add:\n    latest = "round"'),
        ("id,site,n\nNP01,a,6\nNP01,b,4\nNP02,c,3", {}, "add:\n    sum = true"),
        (BY_SEX.format("all"), {"where": {"sex": "both"}}, "They have: 'f', 'm', 'all'"),
        (BY_SEX.format("all"), {"where": {"gender": "all"}}, "has no column 'gender'"),
        ("id,site,n\nNP01,a,6\nNP01,b,\nNP02,c,3", {"sum": True}, "line 3"),
    ],
)
def test_nothing_is_summed_or_filtered_unasked(read, text, options, message):
    with pytest.raises(InputError) as refusal:
        read(text, **options)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (BY_SEX.format("Total").replace(",10", ",70"), {"sum": True}, "total of 70"),
        (ROUNDS.format(1, 2), {"sum": True}, 'set latest = "round"'),
        ("id,n\n#adm+code,#affected+hh\nNP01,1\nNP02,2", {}, "household_size"),
        ("id,Families\nNP01,1\nNP02,2", {"count": "Families"}, "household_size"),
        (
            "id,site,date,n\nNP01,a,2020,6\nNP01,b,2021,4\nNP02,c,2021,3",
            {"sum": True, "latest": "date"},
            "'a' has no row",
        ),
    ],
)
def test_what_is_doubtful_is_warned_about(read, text, options, message):
    with pytest.warns(InputWarning, match=message):
        read(text, **options)


def test_unlisted_and_blank_are_unknown_if_asked(read):
    for text in ("id,n\nNP01,10", "id,n\nNP01,10\nNP02,"):
        assert read(text, unlisted="unknown") == pytest.approx([10, float("nan")], nan_ok=True)


@pytest.mark.parametrize("labels", [("h", "m", "Ambos sexos"), (1, 2, 0)])
def test_a_whole_is_known_by_its_number_in_any_language(read, labels):
    text = (
        "id,sex,n\nNP01,{0},400\nNP01,{1},599\nNP01,{2},1000\nNP02,{0},20\nNP02,{1},10\nNP02,{2},30"
    )
    with pytest.raises(InputError, match="equal the sum of their place's others"):
        read(text.format(*labels), sum=True)


def test_a_rounded_subtotal_without_a_name_is_left_out(read):
    assert read("id,site,n\nNP01,a,400\nNP01,b,599\nNP01,,1000\nNP02,c,3", sum=True) == [999, 3]


def test_rounds_are_known_by_their_values(read):
    text = ROUNDS.replace("round", "As of").format("2022-11-30", "2023-01-02")
    with pytest.raises(InputError, match='latest = "As of"$'):
        read(text)
    with pytest.warns(InputWarning, match="rounds of one count"):
        read(text, sum=True)


def test_rounds_are_noticed_far_down_a_table(read):
    head, rows = ROUNDS.format("2022-11-30", "2023-01-02").split("\n", 1)
    others = "".join("NP01,,1\n" for _ in range(25_000))
    with pytest.warns(InputWarning, match="rounds of one count"):
        read(f"{head.replace('round', 'As of')}\n{others}{rows}", sum=True)


@pytest.mark.parametrize("latest", ["year", "month"])
def test_a_year_and_a_month_are_one_date(read, latest):
    text = "id,year,month,n\nNP01,2022,12,99\nNP01,2023,1,98\nNP01,2023,2,10\nNP02,2023,2,3"
    assert read(text, latest=latest) == [10, 3]


def test_statuses_are_chosen_among_and_not_summed(read):
    with pytest.raises(InputError, match=r"choose a 'status': 'in need', 'targeted'\.$"):
        read("id,status,n\nNP01,in need,10\nNP01,targeted,8\nNP02,in need,3")


def test_camps_by_district_leave_their_totals_out(tmp_path):
    (tmp_path / "t.csv").write_text("id,name,n\nNP01,A,4\nNP01,B,5\nNP01,Total,9\nNP02,C,1")
    camps = read_camps(tmp_path / "t.csv", DISTRICTS, count="n", district="id")
    assert dict(zip(camps["name"], camps["people"], strict=True)) == {"A": 4, "B": 5, "C": 1}
