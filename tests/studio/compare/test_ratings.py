import json

import pytest
from scipy import stats

HEADER = "listener,session,trial,sentence,a,b,score\n"


def summed(cli, *paths):
    result = cli("compare", "--json", *paths)
    assert result.status == 0, result.err
    return json.loads(result.out)["pairs"]


def test_the_interval_is_students_over_listeners(cli, tmp_path):
    scores = [2, 1, 0, 3, 1, -1, 2, 1]
    for n, score in enumerate(scores):  # the same opinion twice must not narrow it
        (tmp_path / f"{n}.csv").write_text(
            f"{HEADER},s{n},1,一,old,new,{score}\n,s{n},2,二,new,old,{-score}\n", "utf-8"
        )
    [pair] = summed(cli, *tmp_path.iterdir())
    assert (pair["voice"], pair["mean"], pair["listeners"]) == ("new", 1.125, 8)
    assert (pair["better"], pair["same"], pair["worse"]) == (12, 2, 2)
    assert pair["interval"] == pytest.approx(stats.ttest_1samp(scores, 0).confidence_interval(), abs=0.001)


def test_one_listener_gets_an_interval_over_sentences_and_a_copy_counts_once(cli, tmp_path):
    scores = [1, 0, 2, 1, 1]
    text = HEADER + "".join(f"me,s1,{n},第{n}句,old,new,{score}\n" for n, score in enumerate(scores))
    (tmp_path / "a.csv").write_text(text, "utf-8-sig")
    (tmp_path / "b.csv").write_text(text, "gb18030")
    [pair] = summed(cli, tmp_path / "a.csv", tmp_path / "b.csv")
    assert pair["better"] == 4
    assert pair["interval"] == pytest.approx(stats.ttest_1samp(scores, 0).confidence_interval(), abs=0.001)


@pytest.mark.parametrize(
    "retyped",
    [
        lambda text: text.replace(",", ";"),
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", ", "),
        lambda text: "sep=;\n" + text.replace(",", ";").replace("-2", "-2,0"),
        lambda text: "听力测试\n\n" + text.replace(HEADER, HEADER.title()),
        lambda text: text + "Total,,6,,,,2\n",
        lambda text: text + ",,,,,,\n合计,,,,,,-14\n",
        lambda text: text.replace("-2", "−２") + text,
    ],
)
def test_a_spreadsheets_copy_gives_the_same_result(cli, tmp_path, retyped):
    text = HEADER + "L1,s1,1,好,x,y,-2\nL1,s1,2,坏,y,x,1\nL2,s2,1,好,y,x,3\n"
    (tmp_path / "clean.csv").write_text(text, "utf-8")
    (tmp_path / "typed.csv").write_text(retyped(text), "utf-8")
    [pair] = summed(cli, tmp_path / "typed.csv")
    assert [pair] == summed(cli, tmp_path / "clean.csv")
    assert (pair["voice"], pair["listeners"], pair["mean"]) == ("x", 2, 2.25)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "me,s,1,好,x,y,1\nme,s,2,好,x,y,4\n", "a.csv:3: a score"),
        (HEADER + "me,s,1,好\n", "a.csv:2: a score"),
        ("title\n" + HEADER + "me,s,1,好,x,,1\n", "a.csv:3: a rating must name both voices"),
        (HEADER, "no ratings"),
        ("", "not from a listening test"),
        ("code,voice,score\na,b,1\n", "no ratings"),
    ],
)
def test_a_bad_file_is_named(cli, tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    result = cli("compare", tmp_path / "a.csv")
    assert result.status == 2 and cause in result.err


def test_names_that_are_nearly_alike_get_a_warning(cli, tmp_path):
    (tmp_path / "a.csv").write_text(HEADER + "me,s,1,好,old,new,1\nｍｅ,s,2,好,old,NEW,1\n", "utf-8")
    result = cli("compare", tmp_path / "a.csv")
    assert '"me" and "ｍｅ" count as two listeners' in result.err
    assert '"NEW" and "new" count as two voices' in result.err


def test_a_changed_rating_replaces_the_earlier_one_in_any_width_of_digits(cli, tmp_path):
    rows = ["listener,session,trial,sentence,a,b,score,changes", "Li,s1,１,好,x,y,３,１", "Li,s1,1,好,x,y,1,0"]
    (tmp_path / "a.csv").write_text("\n".join(rows), encoding="utf-8")
    [pair] = json.loads(cli("compare", tmp_path / "a.csv", "--json").out)["pairs"]
    assert (pair["mean"], pair["better"]) == (3, 1)
