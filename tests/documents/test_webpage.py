import pytest

from pinjie import PinjieError, PinjieWarning
from pinjie.voice.reading import open_document

pytestmark = pytest.mark.filterwarnings("ignore::pinjie.errors.PinjieWarning")


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("<head><title>题</title><script>a<b</script><body><nav>菜单</nav><p>一<p>二<br>三<footer>脚", "一|二|三"),
        ("<p>银\n  行 and\nthe <b>校</b>长&hellip;&nbsp好 a&b 3<5</p>", "银行 and the 校长… 好 a&b 3<5"),
        ("<table><tr><th>名<th>量<tr><td><p>蛋</p></td>\n<td>\n<p>3个</p><td></table>", "名，量|蛋，3个"),
        ('<p hidden>一</p><p style="display: none">二</p><p class="has-navbar">三<img alt="图"></p>', "三"),
        ('<p>文<sup><a href="#n">1</a></sup>字<a href="n.html#a">[2]</a>，m<sup>2</sup></p>', "文字，m^2"),
        ('<p>文<a epub:type="noteref" href="#n">注</a></p><aside epub:type="footnote">注释</aside>', "文"),
        (
            '<p>见<a href="http://a.cn">这里</a> <a href="x">http://a.cn</a>。<a href="#c">第3章</a></p>',
            "见这里 。第3章",
        ),
        ("<pre><code>print('好')</code></pre><pre>int a;</pre><pre>明月光\n地上霜</pre>", "明月光|地上霜"),
        (
            '<math><mi>x</mi><annotation encoding="application/x-tex">\\frac13</annotation></math>和\\(a&lt;b\\)',
            "3分之1和a小于b",
        ),
        ("<![if !supportLists]>一<![endif]><o:p></o:p><!--[if x]>二<![endif]--><title/><script/>三", "一三"),
        ("<p>\\[a\n+b\\]</p><math alttext=", "a加b"),
        ('<div style="visibility: hidden;"><section><span>正文</span></section></div>', "正文"),
        ('<a href="a"><h2>题</h2><p>文</p></a>', "题|文"),
        ("<ul>" + "<li>项" * 300 + "</ul>" + "<p><font>段" * 300, "|".join("项" * 300 + "段" * 300)),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_said(said, page, expected):
    assert said(page, "html") == expected


@pytest.mark.parametrize(
    ("ruby", "expected"),
    [
        ("单<rp>(</rp><rt>shàn</rt><rp>)</rp>", "shan4"),
        ("<rb>行</rb><rt>háng</rt>\n<rb>长</rb><rt>chɑ́ng</rt>", "hang2 chang2"),
        ("行长<rt>xíngcháng</rt>", "xing2 chang2"),
        ("垃<rt>ㄌㄜˋ</rt>圾<rt>ㄙㄜˋ</rt>", "le4 se4"),
        ("苹果<rt>apple</rt>", "ping2 guo3"),
        ("山<rt>やま</rt>", "shan1"),
    ],
)
@pytest.mark.parametrize("format", ["html", "markdown", "auto"])
def test_ruby_is_a_reading_or_silent(voice, ruby, expected, format):
    ruby = ruby if format == "html" else ruby.replace("\n", "")
    sentences = voice.read(f"<ruby>{ruby}</ruby>", format=format)
    assert " ".join(s.lexical for u in sentences for s in u.syllables) == expected


@pytest.mark.parametrize(
    ("declared", "actual"), [("gb2312", "gbk"), ("big5", "big5"), ("gbk", "utf-8"), ("", "utf-16")]
)
def test_a_page_is_known_by_its_content_in_any_encoding(said, declared, actual):
    assert said(f'<!DOCTYPE html><meta charset="{declared}"><title>人</title><p>你好'.encode(actual)) == "你好"


def test_deep_nesting_is_refused(said):
    assert said("<div>" * 256 + "好", "html") == "好"
    with pytest.raises(PinjieError, match="256 levels"):
        open_document("<div>" * 257, "html")


def test_text_that_an_unclosed_tag_swallows_is_reported():
    with pytest.warns(PinjieWarning, match="unclosed tag on line 2"):
        list(open_document("好\n<!-- 好", "html").blocks)


def test_styles_that_are_never_closed_are_no_nesting(said):
    assert said("<font size=3><b><span>行<br>" * 400, "html") == "|".join("行" * 400)
    with pytest.raises(PinjieError, match="256 levels"):
        open_document("<b>" * 257, "html")


def test_a_character_that_is_set_as_an_image_is_said(said):
    page = '<p>王<img alt="喆">和<img class="gaiji" alt="囍囍"><p><img alt="堃">来了<img alt="注"><p><img alt="猫"></p>'
    assert said(page, "html") == "王喆和囍囍|堃来了"
