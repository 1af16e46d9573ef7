"""In these texts, ⟨ and ⟩ stand around what is dialogue."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pinjie.voice.quotations import Quotations
from pinjie.voice.reading import arriving, excerpts, open_document

CASES = [
    "他说：“⟨你好⟩。”然后走了。",
    "“⟨走吧⟩，”她说，“⟨天黑了⟩。⟨快点⟩！”他没动。",
    "「⟨你來了⟩？」他問。『⟨是的⟩。』",
    '他问："⟨几点了⟩？"她答："⟨三点⟩。"屏幕是5"的。',
    "﹁⟨好⟩。﹂他說。〝⟨不行⟩！〞＂⟨为什么⟩？＂‘⟨不知道⟩。’",
    "“⟨好⟩”\n他点头。",
    "“⟨我不去⟩”，他说。他只说了一句“⟨谢谢⟩”。",
    "张三：“⟨我同意⟩”",
    "“⟨可是我⟩……”她停住了。“⟨你⟩——”",
    "“⟨他说⟩‘⟨不行⟩’，⟨我就走了⟩。”她笑了。",
    "“⟨他说⟩“⟨自由⟩”⟨很贵⟩。”她笑了。",
    "“⟨你好⟩。“他说。",
    "‘⟨I⟩ ⟨don⟩’⟨t⟩ ⟨know⟩.’他说。",
    # Terms and titles.
    "所谓“内卷”，就是过度竞争。“自由”是个大词。",
    "他说“自由”这个词太大。这叫做“以退为进”。",
    "人们称他“老黄牛”。他知道“三个代表”。比如说“苹果”。",
    "只听“嘀——”的一声。",
    "有三个词：“勤奋”、“诚实”和“勇敢”。",
    "他读了《“你好！”之后》。文章题为“我们为什么读书？”，很长。",
    "门上写着：“闲人免进！”“砰”的一声，门开了。",
    "第一章 “你好！”\n船来了。",
    # Across paragraphs.
    "他说：“⟨第一段⟩。\n“⟨第二段⟩。\n“⟨第三段⟩。”\n他走了。",
    "他说：“⟨第一段⟩。\n⟨第二段⟩。⟨还有⟩。”他走了。",
    '"⟨第一段⟩。\n"⟨第二段⟩。"他走了。',
    "“⟨没有关上⟩。\n※※※\n天亮了。",
    "“⟨没有关上⟩。\n第二章 雨\n天亮了。",
    "“⟨没有关上⟩。\n⟨甲说⟩：“⟨好⟩。”他走了。",
    "“⟨没有关上⟩。\n" + "⟨一段⟩。\n" * 4 + "天亮了。",
    '<speak>他说：&quot;<prosody rate="slow">⟨你好⟩</prosody>。&quot;<break time="1s"/>再见。</speak>',
]


def said(text):
    """The places in the source of the letters and characters that are dialogue."""
    quotations, places = Quotations(), set()
    for block, *_ in text:
        flags = quotations(block)
        assert len(flags) == len(block)
        shown = re.sub("<[^<>]*>|&quot;", lambda tag: " " * len(tag[0]), block.text) if block.ssml else block.text
        places |= {block.span(n, n + 1)[0] for n, char in enumerate(shown) if flags[n] and char.isalnum()}
    return places


@pytest.mark.parametrize("marked", CASES)
@pytest.mark.parametrize("read", [lambda text: excerpts(open_document(text)), arriving], ids=["whole", "arriving"])
def test_speech_is_told_from_terms_and_titles(marked, read):
    text = re.sub("[⟨⟩]", "", marked)
    places = said(read(text))
    assert "".join(f"⟨{c}⟩" if n in places else c for n, c in enumerate(text)).replace("⟩⟨", "") == marked


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*'“”「」‘’"。！，：\n好', "他说", "所谓", "《", "》"]), max_size=24).map("".join))
def test_text_that_arrives_is_judged_as_it_is_whole(text):
    assert said(arriving(iter(text), "text")) == said(excerpts(open_document(text, "text")))
