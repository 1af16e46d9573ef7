"""Pages in the shapes that sites give them. The article must be all that is said, and no chapter may lose text."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

HEADLINE = "河边的旧仓库变成了图书馆"
TEXT = [
    "入秋以后，河边的旧仓库改成了一座图书馆，附近的居民每天傍晚都来看书，有人一坐就是整个晚上。",
    "“好。”",
    "馆里的书大多是街坊们捐来的，工作人员把它们一本一本擦干净，再按照内容摆到不同的书架上。",
    "负责人说，明年还打算在楼上开一间教室，请退休的老师来教大家写字和画画。",
]
BODY = "".join(f"<p>{paragraph}</p>" for paragraph in TEXT)
MENU = (
    "<div><ul>"
    + "".join(f'<li><a href="/{name}">{name}</a>' for name in ("首页", "新闻", "财经", "体育"))
    + "</ul></div>"
)
BAR = '<div><a href="/">首页</a> | <a href="/1">新闻</a> | <a href="/2">体育</a></div>'
TEASER = '<div><h3><a href="/t">新公园下月对外开放</a></h3>'
TEASER += "<p>公园占地很大，园里有湖，也有给孩子玩的沙坑，不收门票。</p></div>"
FURNITURE = [
    MENU,
    BAR,
    f"<div><div>热门推荐</div>{TEASER * 6}</div>",
    '<div id="commentList">' + "<div><b>网友</b><p>写得真好，我也想去，周末开不开门？</p></div>" * 9 + "</div>",
    '<div class="side_r"><p>本站每天更新，欢迎订阅，也欢迎来稿。</p></div>',
    "<div><p>免责声明：本文仅代表作者个人观点，与本站无关，请读者自行核实相关内容。</p></div>",
    "<div>示例网版权所有，未经授权禁止转载。</div>",
]
BYLINE = '<div><span>2024-05-01 08:30</span> 来源：<a href="/s">晚报</a></div><div>大 中 小</div>'
ARTICLES = [
    f"<div><h1>{HEADLINE}</h1>{BYLINE}<div>{BODY}<p>（责任编辑：小王）</p></div><div>分享到：</div></div>",
    f'<div class="tit">{HEADLINE}</div>{BYLINE}{BAR}<div class="main has-sidebar">{"<br><br>".join(TEXT)}</div>',
    f"<table><tr><td><h2>{HEADLINE}</h2><tr><td>{BYLINE}<tr><td><div>{BODY}</div></table>",
    f"<h1>{HEADLINE}</h1><div>{TEXT[0]}</div><div>{''.join(f'<section><p>{p}</p></section>' for p in TEXT[1:])}</div>",
    f'<h1>{HEADLINE}</h1><div class="c">{"<br>".join(TEXT[:3])}</div>{BAR}<div class="c">{TEXT[3]}</div>',
    f"<article><h1>{HEADLINE}</h1>{BODY.replace('</p>', f'</p><div><b>相关阅读</b>{MENU}</div>', 1)}</article>",
]


def page(body):
    return f'<html><title>{HEADLINE}_示例网</title><body><h1><a href="/">示例网</a></h1>{MENU}{body}'


@pytest.mark.parametrize("article", ARTICLES, ids=range(len(ARTICLES)))
@settings(max_examples=25)
@given(before=st.lists(st.sampled_from(FURNITURE), max_size=3), after=st.lists(st.sampled_from(FURNITURE), max_size=4))
def test_a_page_is_its_headline_and_article(said, article, before, after):
    assert said(page("".join([*before, article, *after]))) == "|".join([HEADLINE, *TEXT])


def test_verse_links_and_asides_in_a_chapter_are_kept(said):
    verse = "<div>风从河上来<br>吹过旧仓库</div>"
    middle = f'<p><a href="/x">借书须知</a></p><div class="comment">{TEXT[0]}</div><p>分享的快乐</p>'
    lines = said(page(f"<h1>{HEADLINE}</h1>{verse}<div>{BODY}{middle}{BODY}</div>{verse}{BAR}")).split("|")
    verses = ["风从河上来", "吹过旧仓库"]
    assert lines == [HEADLINE, *verses, *TEXT, "借书须知", TEXT[0], "分享的快乐", *TEXT, *verses]


def test_with_no_clear_article_the_page_is_read_whole(said):
    assert said(page("<p>暂无内容")) == "示例网|首页|新闻|财经|体育|暂无内容"
    assert said(f'<html><p>序</p><h1>渡口</h1>{BODY}<div class="side">跋</div>') == "|".join(
        ["序", "渡口", *TEXT, "跋"]
    )


def test_html_all_reads_everything(said):
    lines = said(page(f"<nav>目录</nav>{ARTICLES[0]}<footer>页脚</footer>"), "html-all").split("|")
    assert {"首页", "目录", HEADLINE, *TEXT, "页脚"} <= set(lines)
