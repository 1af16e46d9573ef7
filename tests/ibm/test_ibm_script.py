import pytest
from hypothesis import given
from hypothesis import strategies as st

from pinjie.context import contexts
from pinjie.phonology import FINALS
from pinjie_ibm.classes import FINAL_CLASS, FINAL_CLASSES, INITIAL_CLASS
from pinjie_ibm.cvuv import BOUNDARY, cvuv
from pinjie_ibm.script import Script, choose


def test_there_are_13_and_20_classes_beside_silence():
    assert (set(FINAL_CLASS), set(INITIAL_CLASS)) == (set(range(14)), set(range(21)))
    assert sorted(" ".join(FINAL_CLASSES).split()) == sorted(FINALS)


def test_a_vector_holds_the_neighbours_tones_and_classes():
    a, n, k, j, u = 1, 12, 10, 15, 19
    assert list(map(cvuv, contexts(["ta1", "wan2", "ke3", "ji4"], [0, 2, 1, 4]))) == [
        (BOUNDARY, 2, 0, u),
        (1, BOUNDARY, a, k),
        (BOUNDARY, 4, n, j),
        (3, BOUNDARY, 3, 0),
    ]


@given(st.lists(st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 9)), min_size=1, max_size=6), max_size=12))
def test_each_choice_adds_most_for_its_length_until_all_is_covered(sentences):
    def gain(sentence):
        singles = {item for pair in sentence for item in pair}
        return (len(singles - seen) + 0.01 * len(set(sentence) - seen)) / len(sentence)

    seen = set()
    for n in choose(sentences):
        assert 0 < gain(sentences[n]) == pytest.approx(max(map(gain, sentences)))
        seen |= {item for pair in sentences[n] for item in (*pair, pair)}
    assert not any(map(gain, sentences))


def test_the_command_passes_over_repeats_and_what_is_short_or_foreign(cli, tmp_path):
    lines = ["妈妈妈妈妈妈妈妈。", "今天的天气很好。", "", "今天的天气很好！", "好。", "我们明天要去台湾看朋友。"]
    lines += ["他说iPhone很好用。", "<speak>这一行坏了", "こんにちは我们去玩吧"]
    (text := tmp_path / "text.txt").write_text("\n".join(lines), encoding="gb18030")
    assert sorted(cli("script", "cvuv", text, "--count", 2).out.split()) == sorted([lines[1], lines[5]])
    with pytest.warns(UserWarning, match="chose 3 of 1000"):
        assert Script(text)()[-1] == lines[0]


def test_a_paragraph_is_split_into_sentences(cli, tmp_path):
    sentences = ["今天的天气很好。", "“我们有3个朋友！”", "他们明天要去台湾。"]
    (text := tmp_path / "text.txt").write_text("".join(sentences), encoding="utf-8")
    assert sorted(cli("script", "cvuv", text, "--longest", 10, "--count", 3).out.split()) == sorted(sentences)


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [(None, [], "cannot read"), ("……", [], "has no Chinese sentence"), ("你好", ["--count", 0], "at least 1")],
)
def test_a_mistake_is_one_line_and_leaves_the_output(cli, tmp_path, content, flags, message):
    text, out = tmp_path / "text.txt", tmp_path / "out.txt"
    out.write_text("mine")
    if content:
        text.write_text(content, encoding="utf-8")
    result = cli("script", "cvuv", text, "-o", out, *flags)
    assert (result.status, result.err.count("\n"), out.read_text()) == (2, 1, "mine")
    assert message in result.err
