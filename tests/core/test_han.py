import re
import unicodedata

from pinjie.han import HAN_RANGES, is_han


def test_han_is_what_unicode_calls_an_ideograph():
    pattern = re.compile(f"[{HAN_RANGES}]")
    for char in map(chr, range(0x2F800)):
        assert is_han(char) == bool(pattern.match(char))
        if name := unicodedata.name(char, ""):
            assert is_han(char) == (char == "〇" or name.startswith(("CJK UNIFIED", "CJK COMPATIBILITY IDEOGRAPH")))


def test_only_the_start_of_a_text_counts():
    assert [is_han(text) for text in ("点儿", "𠮷a", "a点", "")] == [True, True, False, False]
