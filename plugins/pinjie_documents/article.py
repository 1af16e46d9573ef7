"""Finds the article on a site's page. Few sites mark it, so this goes by where the prose and the links are.

Menus, lists of links and boxes that are named as the site's cut the page into passages. The article is its headline,
the passage with most prose, and each other passage that could be more of it. In doubt, text is kept.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from pinjie.document import Block

_FEWEST_LINKS = 3  # of a site's page, and of a list of links
_LONGEST_LINK = 300  # characters. More are those of a link that was never closed
_LEAST_PROSE, _LEAST_UNTITLED = 20, 150  # characters of an article with a headline, and of one without
_SUBSTANTIAL = 120  # characters of prose in a passage that is kept wherever it follows the headline
_SHORT = 100  # characters of a byline's box
_BULK = 0.7  # of the main passage's prose, which the article's own element holds
_STOPS = re.compile(r"[，。！？；…]|[a-z]{2}[,.!?](?: |$)")
_WORDS_OF_NAME = re.compile(r"[A-Z]?[a-z]+|[A-Z]+")
_COMMENTS = re.compile(r"comments?|cmt|repl(?:y|ies)|pinglun|discuss(?:ion)?")
_SITE_BOX = re.compile(
    r"aside|side(?:bar)?|foot(?:er)?|nav(?:bar|igation)?|menu|(?:bread)?crumbs?|tool(?:bar|s)?|topbar|login|share|"
    r"recommend\w*|related?|tuijian|hot|rank(?:ing)?|ads?|advert\w*|banner|popup|modal|dialog|copyright|statement|"
    r"disclaimer|qrcode|ewm|feedback|subscribe|cookies?|pagination"
)
_BYLINE_BOX = re.compile(r"info|meta|source|time|date|author|editor|byline|tags?|keywords?")
_SMALL_PRINT = re.compile(
    r"^\W*(?:(?:特别|特別|免责|免責|版权|版權|郑重)[声聲]明|[声聲]明[：:]|Notice:|Copyright)|ICP[备证]|©|All [Rr]ights"
    r"|版[权權]所有(?![者人权權])|未[经經].{0,20}(?:授[权權]|[许許]可).{0,4}(?:不得|禁止|严禁|[请請]勿)|不良信息举报电话"
)
_CONTROLS = re.compile(
    r"^\W*(?:责任编辑|責任編輯|责编|编辑[：:]|来源[：:]|來源[：:]|分享|字[号號体體]|(?:微信)?扫一扫|扫描二维码|打印|"
    r"(?:相关|相關|热门|熱門|延伸|推荐)(?:新[闻聞]|[阅閱][读讀]|推[荐薦]|文章)|[上下]一[篇章页頁]|返回|关键词|标签)"
)
_DATE = re.compile(r"\d{1,4}[-/年.]\d{1,2}[-/月.]\d|\d:\d\d")


@dataclass(eq=False, slots=True)
class Box:
    """An element of the page, with sums over the paragraphs inside it."""

    tag: str
    names: str = ""  # its class and id
    parent: "Box | None" = None
    size: int = 0  # characters
    linked: int = 0  # of those, in links
    prose: int = 0
    links: int = 0  # paragraphs that are links
    teasers: int = 0  # children that are a link and a little prose
    paragraphs: int = 0  # of prose
    controls: int = 0  # paragraphs such as 相关阅读
    is_list: bool = False  # of links
    is_sites: bool = False  # by its name or its label

    def lineage(self) -> Iterator["Box"]:
        """Itself, and then each element around it."""
        box: Box | None = self
        while box:
            yield box
            box = box.parent

    def is_named(self, pattern: re.Pattern[str]) -> bool:
        return any(pattern.fullmatch(word.lower()) for word in (self.tag, *_WORDS_OF_NAME.findall(self.names)))


@dataclass(eq=False, slots=True)
class Paragraph:
    """A block, and where on the page it stands."""

    block: Block
    box: Box
    linked: int  # characters in links
    text: str = field(init=False)
    is_link: bool = field(init=False)
    is_small_print: bool = field(init=False)
    prose: int = field(init=False)  # characters, if it has sentences

    def __post_init__(self) -> None:
        self.text = text = "".join(self.block.text.split())
        own, has_stops = len(text) - self.linked, bool(_STOPS.search(self.block.text))
        is_sentence = own > 0 and has_stops and (own > _LEAST_PROSE or text[-1] == "。")
        self.is_link = own < self.linked < _LONGEST_LINK and not is_sentence
        self.is_small_print = len(text) < _LONGEST_LINK and bool(_SMALL_PRINT.search(self.block.text))
        self.prose = len(text) if has_stops and not (self.is_link or self.is_small_print or self.block.heading) else 0

    def is_in(self, box: Box) -> bool:
        return box in self.box.lineage()

    def is_furniture(self) -> bool:
        return self.is_link or self.is_small_print or any(box.is_list or box.is_sites for box in self.box.lineage())

    def is_control(self) -> bool:
        return not self.prose and not self.block.heading and bool(_CONTROLS.search(self.text))

    def is_byline(self) -> bool:
        """Of what stands outside the article's own element: whether it is a date, a count or a button's word."""
        if self.block.heading or (self.prose and (self.text[-1] in "。！？”" or len(self.text) > _SHORT)):
            return False
        is_scrap = sum(map(str.isalpha, self.text)) < 4 or max(map(len, self.block.text.split())) < 3
        return bool(_DATE.search(self.text) or _CONTROLS.search(self.text)) or (is_scrap and self.box.tag != "p")


def _sum_up(paragraphs: list[Paragraph]) -> list[Box]:
    """Every element that holds any text, with its sums."""
    boxes: dict[Box, None] = {}
    for paragraph in paragraphs:
        is_control = paragraph.is_control()
        for box in paragraph.box.lineage():
            box.size += len(paragraph.text)
            box.linked += len(paragraph.text) * paragraph.is_link
            box.links += paragraph.is_link
            box.prose += paragraph.prose
            box.paragraphs += bool(paragraph.prose)
            box.controls += is_control
            boxes[box] = None
    for box in boxes:
        if box.parent and box.links and box.paragraphs == 1 and box.prose < _LONGEST_LINK:
            box.parent.teasers += 1
    return list(boxes)


def _headline(paragraphs: list[Paragraph], title: str) -> Paragraph | None:
    """The paragraph that the page's title repeats, beside the site's name; or else its highest heading."""
    title, lead = "".join(title.split()), re.split(r"[_|｜]| [-–—] |--", title)[0].replace(" ", "")
    last_prose = max((n for n, paragraph in enumerate(paragraphs) if paragraph.prose), default=0)
    before = paragraphs[:last_prose]

    def is_repeated(paragraph: Paragraph) -> bool:
        is_most = 2 * len(paragraph.text) >= len(lead) > 0 and paragraph.text in title
        return is_most or (3 < len(lead) < len(paragraph.text) < 2 * len(lead) and lead in paragraph.text)

    if repeated := [p for p in before if is_repeated(p) and (p.block.heading or not p.is_link)]:
        return max(repeated, key=lambda p: (not p.is_link, bool(p.block.heading), len(p.text)))
    return max((p for p in before if p.block.heading == 1 and not p.is_link), key=lambda p: len(p.text), default=None)


def _mark_furniture(paragraphs: list[Paragraph], headline: Paragraph | None) -> None:
    """Names mislead, as in `main has-sidebar`, so no element around the headline or most of the prose is the site's."""
    around_headline = set(headline.box.lineage()) if headline else set()
    boxes = [box for box in _sum_up(paragraphs) if box.parent and box not in around_headline]
    for box in boxes:
        is_links = box.links >= _FEWEST_LINKS and 2 * box.linked > box.size and box.prose < _LEAST_PROSE
        box.is_list = is_links or _FEWEST_LINKS <= box.teasers == box.paragraphs
    comments = {box for box in boxes if box.is_named(_COMMENTS)}
    free = [p for p in paragraphs if not p.is_furniture() and comments.isdisjoint(p.box.lineage())]
    prose, held = _prose(free), _prose_by_box(free)
    for box in boxes:
        is_named = box.is_named(_SITE_BOX) or (box.size < _SHORT and box.is_named(_BYLINE_BOX))
        leaves_an_article = prose - held[box] >= max(held[box] / 4, _LEAST_PROSE)
        box.is_sites = ((is_named or box in comments) and leaves_an_article) or (box.is_list and box.controls > 0)


def _prose(passage: list[Paragraph]) -> int:
    return sum(paragraph.prose for paragraph in passage)


def _prose_by_box(passage: list[Paragraph]) -> Counter[Box]:
    held: Counter[Box] = Counter()
    for paragraph in passage:
        held.update(dict.fromkeys(paragraph.box.lineage(), paragraph.prose))
    return held


def _container(passage: list[Paragraph]) -> Box:
    """The innermost element with the bulk of a passage's prose, that is more than one paragraph."""
    held = _prose_by_box(passage)
    least = _BULK * _prose(passage)
    bulky = [box for box, prose in held.items() if prose >= least and box.tag not in ("p", "li", "blockquote")]
    return max(bulky, key=lambda box: sum(1 for _ in box.lineage()))


def _goes_on(passage: list[Paragraph], body: Box) -> bool:
    """Whether a passage could be more of the article whose element is `body`."""
    boxes = {box for paragraph in passage if paragraph.prose for box in paragraph.box.lineage()}
    has_twin = any((box.tag, box.names, box.parent) == (body.tag, body.names, body.parent) for box in boxes)
    return has_twin or _prose(passage) >= _SUBSTANTIAL


def _after_headline(paragraphs: list[Paragraph], headline: Paragraph | None) -> list[Paragraph]:
    """All of them, if there is none or it only heads a later part."""
    start = paragraphs.index(headline) + 1 if headline else 0
    before = _prose([p for p in paragraphs[:start] if not p.is_furniture()])
    return paragraphs if before >= max(_prose(paragraphs) / 4, _SUBSTANTIAL) else paragraphs[start:]


def find(paragraphs: list[Paragraph], title: str, links: int) -> list[Paragraph] | None:
    """The paragraphs of the article, or None if the page has no clear one. `links` counts those to other pages."""
    if links < _FEWEST_LINKS or not paragraphs:
        return None
    headline = _headline(paragraphs, title)
    _mark_furniture(paragraphs, headline)
    rest = _after_headline(paragraphs, headline)
    headline = headline if len(rest) < len(paragraphs) else None
    passages = [list(run) for is_furniture, run in groupby(rest, Paragraph.is_furniture) if not is_furniture]
    main = max(passages, key=_prose, default=[])
    if _prose(main) < (_LEAST_PROSE if headline else _LEAST_UNTITLED):
        return None
    inner = _container(main)
    text = [p for passage in passages if passage is main or _goes_on(passage, inner) for p in passage]
    body = _container(text)
    opening = rest[: rest.index(next(p for p in text if p.prose))]
    if not headline and (headline := next((p for p in opening[::-1] if p.block.heading and not p.is_link), None)):
        opening = opening[opening.index(headline) :]
    around = [p for p in (opening if headline else []) + text if not p.is_byline()]
    inside = [p for p in rest if p.is_in(body)]
    kept = {p for p in (*around, *inside) if not p.is_furniture() and not p.is_control()}.union(_amid_prose(inside))
    if headline:
        headline.block.heading = headline.block.heading or 1
    return [p for p in paragraphs if p is headline or p in kept]


def _amid_prose(inside: list[Paragraph]) -> list[Paragraph]:
    """What stands between the article's own sentences is its own, links too, unless it is a box of the site's."""
    places = [n for n, paragraph in enumerate(inside) if paragraph.prose and not paragraph.is_furniture()]
    return [p for p in inside[places[0] : places[-1]] if p.prose or not any(box.is_sites for box in p.box.lineage())]
