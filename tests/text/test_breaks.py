"""Where the two kinds of boundaries must agree."""

import pytest

from pinjie.profile import load_profile
from pinjie.voice import Frontend


@pytest.mark.parametrize("boundaries", ["trees", "rules"])
@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("他生于1949年", "一九|四九"),
        ("他生于一九四九年", "一九|四九"),
        ("到2008年为止", "二零|零八"),
        ("请拨打110", "幺幺零"),
        ("涨了3.14159倍", "一四|一五九"),
        ("验证码是582913", "五八|二九|幺三"),
        ("他一五一十地说", "一五|一十"),
    ],
)
def test_digits_that_are_read_one_by_one_go_in_twos(home, boundaries, text, grouped):
    (sentence,) = Frontend(load_profile("default", overrides=[f"frontend.boundaries={boundaries}"]))(text)
    assert grouped in "".join(s.char + "|" * bool(s.break_level) for s in sentence.syllables)


@pytest.mark.parametrize(
    "marked",
    [
        "请上传配置或[样例]文件",
        "模型的[隐藏层]有十二个",
        "他陷入了[套路贷]的陷阱",
        "那天[艾迪特]没有回家",
        "船驶入[广岛湾]以后停了下来",
    ],
)
def test_no_break_falls_inside_a_word_that_no_dictionary_has(home, marked):
    start, end = marked.index("["), marked.index("]") - 1
    (sentence,) = Frontend(load_profile())(marked.replace("[", "").replace("]", ""))
    assert [syllable.break_level for syllable in sentence.syllables[start : end - 1]] == [0] * (end - start - 1)
