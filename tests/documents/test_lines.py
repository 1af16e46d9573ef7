"""Text with no declared format."""

import textwrap

import pytest

from pinjie import PinjieWarning
from pinjie.document import Source
from pinjie.voice.reading import open_document

PROSE = (
    "那天下午，他先去了街角的银行，又去学校找到了自己的校长。"
    "两个人坐在院子里听了一会音乐，谁也没有说话，直到天色完全暗下来才各自回家。"
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("## 做法\n- [x] 洗菜\n> 引用\n---\n* 切菜", "做法|洗菜|引用|切菜"),
        ("**注意：**只要**2**个，重**25**kg，*很*轻，__真__的，~~不~~", "注意：只要2个，重25kg，很轻，真的，不"),
        ('见[菜谱](https://a.cn/b_(1).html "好。")![图](a.png)[^1]吧', "见菜谱吧"),
        ("见[[1]](http://a.cn)和<https://a.cn>和[http://a.cn](http://a.cn)", "见和和"),
        ("北京是首都[1]。[2][3]文献[4]说[citation:5]【6†source】", "北京是首都。文献[4]说"),
        ("好\n[1]: https://a.cn\n[^1]: 这是注释。还有。\n的", "好|的"),
        ("| 名 | 量 |\n|:--|--:|\n| 蛋<br>白 | | 3个 |", "名，量|蛋，白，3个"),
        ("先\n```py\nprint('好。')\n\n```\n后`a*b*c`", "先|后a*b*c"),
        ("<think>\n想。\n\n想。</think>好\n好<think>想。</think>的", "好|好的"),
        ("<think>没有想完。\n想。", ""),
        ("天亮了。</p><p>起<font color=red>身</font><br/>烧水<!-- 注。 -->", "天亮了。|起身|烧水"),
        ("<tr><td>蛋</td><td>3个</td></tr>", "蛋，3个"),
        ("<style>\np{}\n</style>\n用<script>标签\n好", "用标签|好"),
        ("甲&nbsp;乙&amp;丙&#x4E01;&amp;lt;", "甲 乙&丙丁<"),
        ("x<sup>2</sup>与注<sup>[1]</sup>", "x^2与注"),
        (r"解$3x-1=-2$得\(\frac{2}{5}\)，$2$个", "解3x减1等于负二得5分之二，2个"),
        (
            r"$\sqrt[3]{a_1}+x^{n+1}\leq|y|$，$30^\circ$，\frac{1}{3}",
            "3次根号a1加x的n加1次方小于等于y的绝对值，30度，3分之1",
        ),
        (r"$2\,\text{kg}$，$25^{\circ}\mathrm{C}$，$1\frac{1}{3}$，$1,000+1$", "2kg，25℃，1又3分之1，1,000加1"),
        ("即\n$$\nE=mc^2\n$$\n\\[\n\\text{速度}=\\pi\n\\]\n好", "即|E等于mc的平方|速度等于π|好"),
    ],
)
def test_stray_markup(said, text, expected):
    assert said(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        *("3<5且7>6", "a<b>c", "若a<b and c>d", "List<String>类型", "$20", "从$20涨到$30", "$5, $6", "花了20$和30$"),
        *("2*3", "2*3*4=24", "2**3", "3米*4米*5米", "138****1234", "-5度", ">5的数", "#话题#", "AT&T;R&D", "a_b_c"),
        *("=_=真累^_^好^_^", "区间[0,1]", "数组a[1][2]", "[捂脸](真的)", r"C:\pi\times.txt", "见https://a.cn/b_c_"),
        *("~~", "$HOME/$USER", "[1] 张三"),
    ],
)
def test_what_is_no_markup_is_left_alone(said, text):
    assert said(text + "\n好") == text + "|好"


def test_in_declared_text_nothing_is_markup(said, voice):
    assert said("**好**<think>想</think>", "text") == "**好**<think>想</think>"
    assert "speak" in "".join(s.normalized for s in voice.read("<speak>好</speak>", format="text"))


@pytest.mark.parametrize("width", [12, 15, 20, 28, 40])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_wrapped_lines_are_joined(voice, width, newline):
    wrapped = newline.join(["第一章 渡口", *textwrap.wrap("　　" + PROSE, width, drop_whitespace=False) * 2])
    got, plain = (
        [(s.spoken, s.break_level) for u in voice.read(text) for s in u.syllables]
        for text in (wrapped, f"第一章 渡口\n{PROSE}\n{PROSE}")
    )
    assert got == plain


def test_wrapped_english_keeps_its_spaces(said):
    text = "It was late, and the ferryman had already gone home to his supper when we came down to the river."
    assert said(textwrap.fill(text, 45)) == text


@pytest.mark.parametrize(
    "text",
    [
        "床前明月光\n疑是地上霜\n举头望明月\n低头思故乡。",
        "白日依山尽，黄河入海流\n欲穷千里目，更上一层楼。",
        "你站在桥上安静地看着风景，\n看风景的人正在楼上看着你，\n明月装饰了你的窗子。",
        "我把整个秋天装进了口袋\n又把整个冬天留在了门外\n等你回来。",
        "从明天起，做一个早起的人\n读书、散步，周游世界\n从明天起，关心窗外的树木",
        "1. 先把鸡蛋打散，再加一点盐\n2. 再把番茄切块，放进锅里炒\n3. 盛出来。",
        "关于做好今年防汛工作的通知\n各单位请注意。",
        "第三章 风雪之夜，他回到故乡\n天很快就黑了，他还在走。",
        "各地要在入汛以前对所有堤坝逐段进行一次检查\n发现问题及时上报。",
        f"{PROSE}\n明天一早，我们就去河边\n天气很好。",
        "张三：你吃饭了吗，我还没有吃\n李四：吃了。",
    ],
)
def test_poems_lists_and_headings_are_not(said, text):
    assert said(text) == text.replace("\n", "|")


def test_by_line_nothing_is_joined_and_a_stray_opener_hides_nothing(said):
    lines = textwrap.wrap(PROSE, 15)
    text = "\n".join(["<think>", "想", "</think>", *lines, "<think>", "好"])
    assert said(Source(text, by_line=True)) == "|".join([*lines, "好"])


def test_all_that_is_left_out_gets_one_warning():
    with pytest.warns(PinjieWarning, match="^left out code, images and note marks$") as caught:
        list(open_document("好[^1]![](a.png)\n```\na\n```\n好[^2]").blocks)
    assert len(caught) == 1


def test_what_is_skipped_in_many_blocks_gets_one_warning(voice):
    with pytest.warns(PinjieWarning) as caught:
        list(voice.read("好😀\n好😃\n"))
    assert len(caught) == 1


def test_spans_point_into_the_source(voice):
    text = "# 题\n重**25**kg的[银](a.html)行&#x597D;$x$，花**儿**"
    spans = [
        (s.char, text[s.start : s.end])
        for u in voice.read(text)
        for s in u.syllables
        if s.text == text[s.start : s.end]
    ]
    assert (
        dict(spans).items()
        >= {"题": "题", "克": "25**kg", "行": "行", "好": "&#x597D;", "x": "$x$", "花儿": "花**儿"}.items()
    )
