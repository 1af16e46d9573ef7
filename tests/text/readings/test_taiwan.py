"""Taiwan's readings, and Traditional characters that tell readings apart. The expected values are model-labelled."""

import json

import pytest

from pinjie import PinjieError
from pinjie.phonology import is_legal
from pinjie.profile import load_profile
from pinjie.voice import Frontend
from pinjie_text.readings.initial import data_lines


def read(text, *overrides):
    frontend = Frontend(load_profile(overrides=overrides))
    return " ".join(syllable.lexical for sentence in frontend(text) for syllable in sentence.syllables)


@pytest.mark.parametrize(
    ("text", "mainland", "taiwan"),
    [
        ("垃圾", "la1 ji1", "le4 se4"),
        ("期待", "qi1 dai4", "qi2 dai4"),
        ("休息", "xiu1 xi5", "xiu1 xi2"),
        ("理髮", "li3 fa4", "li3 fa3"),
        ("發現", "fa1 xian4", "fa1 xian4"),
        ("我和你", "wo3 he2 ni3", "wo3 han4 ni3"),
        ("和平", "he2 ping2", "he2 ping2"),
        ("說服", "shuo1 fu2", "shui4 fu2"),
        ("期{qi1}待", "qi1 dai4", "qi1 dai4"),
    ],
)
def test_the_region_decides_and_not_the_script(home, text, mainland, taiwan):
    assert (read(text), read(text, "frontend.g2p.region=tw")) == (mainland, taiwan)


@pytest.mark.parametrize("g2p", ["sense", "tbl", "pinyin", "fallback"])
def test_a_lexicon_outranks_the_region(home, tmp_path, g2p):
    (tmp_path / "words.tsv").write_text("垃圾\tla1 ji1\n", encoding="utf-8")
    settings = f"frontend.g2p={g2p}", "frontend.g2p.region=tw", f"frontend.g2p.lexicon={tmp_path / 'words.tsv'}"
    assert read("垃圾危機", *settings) == "la1 ji1 wei2 ji1"


@pytest.mark.parametrize("how", [["--region", "tw"], ["--set", "frontend.g2p.region=tw"]])
def test_the_flag_and_the_key_reach_dates_too(cli, how):
    record = json.loads(cli("read", "--json", *how, "113年的垃圾").out)
    assert record["normalized"] == "一百一十三年的垃圾"
    assert record["syllables"][-1]["lexical"] == "se4"


def test_an_unknown_region_is_refused(home):
    with pytest.raises(PinjieError, match=r"frontend\.g2p\.region.*must be cn.*tw"):
        read("你好", "frontend.g2p.region=hk")


def test_the_table_is_well_formed():
    for mainland, taiwan, *words in data_lines("taiwan.txt"):
        assert is_legal(mainland) and is_legal(taiwan) and mainland != taiwan
        assert words and not any(word.endswith("^") for word in words)


@pytest.mark.parametrize(
    ("text", "at", "expected"),
    [
        ("他都乾了", 2, "gan1"),
        ("他都幹了", 2, "gan4"),
        ("乾隆", 0, "qian2"),
        ("這髮真多", 1, "fa4"),
        ("那隻不是", 1, "zhi1"),
        ("三鬥兩勝", 1, "dou4"),
        ("頭髮", 1, "fa5"),
        ("他睡不著", 3, "zhao2"),
        ("他著有詩集", 1, "zhu4"),
    ],
)
def test_a_traditional_form_keeps_its_reading(home, text, at, expected):
    assert read(text).split()[at] == expected
