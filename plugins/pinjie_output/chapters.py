"""Cuts a document into chapters."""

from collections import Counter

from pinjie.document import Block, Document, is_chapter_line

_LONGEST_TITLE = 60


def _title(text: str) -> str:
    return " ".join(text.replace("\u200b", "").split())[:_LONGEST_TITLE]


def _by_titles(blocks: list[Block]) -> list[str | None]:
    """For each block, the title of the chapter that it starts: a line like 第三章, or a heading that is high enough."""
    is_named = [is_chapter_line(block.text) for block in blocks]
    levels = Counter(block.heading for block in blocks if block.heading)
    if sum(is_named) > 1:
        lowest = max(block.heading for block, named in zip(blocks, is_named, strict=True) if named)
    else:  # a level that is used once is the title of the whole
        lowest = min((level for level, count in levels.items() if count > 1), default=max(levels, default=0))
    return [b.text if named or 0 < b.heading <= lowest else None for b, named in zip(blocks, is_named, strict=True)]


def chapters(document: Document) -> list[Document]:
    """By the table of contents, or else by titles in the text. Every block is in one."""
    blocks = [block for block in document.blocks if block.text.strip()]
    has_contents = sum(block.chapter is not None for block in blocks) > 1
    titles = [block.chapter for block in blocks] if has_contents else _by_titles(blocks)
    found: list[Document] = []
    has_text = False  # the last chapter has more than titles
    for block, title in zip(blocks, titles, strict=True):
        if not found or (title is not None and (has_text or has_contents)):
            own: list[Block] = []
            found.append(
                Document(document.source, own, title=_title(block.chapter or title or document.title or block.text))
            )
            has_text = False
        elif title is not None:  # what came before was a volume's title, or a list of the chapters
            found[-1].title = _title(title)
        own.append(block)
        has_text = has_text or title is None
    return found
