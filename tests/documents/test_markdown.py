import pytest

from pinjie import PinjieError
from pinjie.voice.reading import open_document


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("---\ntitle: 书\n---\n标题\n===\n正文 #1\n## 小节 ##", "标题|正文 #1|小节"),
        ("他去了银\n行。\n\n> 又去找校\n> 长。", "他去了银行。|又去找校长。"),
        ("床前明月光\n疑是地上霜\n\n一行  \n二行\\\n三行<br>四行。", "床前明月光|疑是地上霜|一行|二行|三行|四行。"),
        ("**小结**\n就这样。", "小结|就这样。"),
        ("1. 洗\n1. 切\n   - [ ] 葱\n\n     ```\n     a\n     ```\n1. 炒", "1. 洗|2. 切|葱|3. 炒"),
        ("名 | 量\n-|-\n`a|b` | 3\\|4个", "名，量|a|b，3|4个"),
        ("文\n\n    code()\n\n~~~\n码\n~~~\n\n    缩进的正文。", "文|缩进的正文。"),
        ("见[长\n链接][a]和https://a.cn/b。[^n]\n\n[a]: http://a.cn\n[^n]: 注释。", "见长链接和。"),
        ("[![徽章](a.svg)](http://a.cn)\n\n> [!NOTE]\n> 小心", "小心"),
        ("<think>\n想\n\n# 想\n</think>好\n\n<!--\n\n注\n-->\n<div align=center>\n  <b>中</b>\n</div>", "好|中"),
        (r"$\\sqrt{a}$", "根号a"),
        ("式\n$$\na\n- b\n$$\n完", "式|a减b|完"),
        ("\ufeff# 题\r\n\r\n文\r\n", "题|文"),
    ],
)
def test_what_is_said(said, text, expected):
    assert said(text, "markdown") == expected


def test_title_and_headings():
    document = open_document('---\ntitle: "渡口"\nauthor: 佚名\n---\n## 一\n文', "markdown")
    assert (document.title, document.author, [b.heading for b in document.blocks]) == ("渡口", "佚名", [2, 0])


@pytest.mark.parametrize("marker", [">", "- ", "> 1. "])
def test_deep_nesting_is_refused(said, marker):
    assert said(marker * 128 + "好", "markdown").endswith("好")
    with pytest.raises(PinjieError, match=r":3: .* 256 levels"):
        open_document("好\n\n" + marker * 10_000 + "好", "markdown")


@pytest.mark.parametrize("name", ["a.md", "a.html", "a.srt"])
def test_a_file_past_the_limit_is_refused(tmp_path, name):
    with (tmp_path / name).open("wb") as file:
        file.truncate((64 << 20) + 1)
    with pytest.raises(PinjieError, match="larger than 64 MB"):
        open_document(tmp_path / name)


def test_nesting_by_indents_is_refused_too():
    with pytest.raises(PinjieError, match=r":2: .* 256 levels"):
        open_document("- " * 200 + "好\n" + "  " * 200 + "> " * 100 + "好", "markdown")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("## 安装 {#install}\n\n[TOC]\n\n> [!note]\n> 备份。{.red}", "安装|备份。"),
        ("::: warning 当心\n备份。\n:::\n\n!!! note\n    再看。\n\n:::tip\n好。\n:::", "当心|备份。|再看。|好。"),
        (
            '看[指南][a]。\n\n[a]: docs/指南.md "说明"\n[b]: <a b>\n[c]: guide.html\n\n[张三]: 你好',
            "看指南。|[张三]: 你好",
        ),
        ("import A from './a'\n\n{{< figure src=a >}}{% raw %}见[[页面|首页]]。![[a.png]]", "见首页。"),
        ("王![喆](a.png)来了。\n\n![猫](b.png)", "王喆来了。"),
        ("```text\n他坐起身，点上灯。\n\n街上没人\n```\n完", "他坐起身，点上灯。|街上没人|完"),
        ('```\n# 打印一句问候的话\nprint("你好，世界，早上好")\n```\n```py\n打印\n```\n完', "完"),
    ],
)
def test_site_markup_and_fenced_prose(said, text, expected):
    assert said(text, "markdown") == expected
