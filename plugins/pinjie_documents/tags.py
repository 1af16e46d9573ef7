"""HTML's elements and entities, by what they mean for speech."""

import html
import re

from pinjie.han import is_han


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


ENTITY = r"&(?:amp;)?(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,31});"
ADDRESS = re.compile(r"\s*(?:https?://|www\.)[!-~]*\s*")  # as the whole text of a link
HEADINGS = {f"h{level}": level for level in range(1, 7)}
CELLS = _names("td th")
BLOCKS = frozenset(HEADINGS) | _names(
    "address article aside blockquote body caption center dd details dialog div dl dt fieldset figcaption figure "
    "footer form header hgroup hr legend li main menu nav ol p pre section summary table tbody tfoot thead tr ul"
)
VOID = _names("area base br col embed hr img input link meta param source track wbr")
INLINE = _names(
    "a abbr b bdi bdo big cite code del dfn em font i ins kbd label mark q rb rp rt ruby s samp small span strike "
    "strong sub sup time tt u var"
)
STYLING = _names("b big center em font i nobr s small span strike strong tt u")
MENUS = "menus and controls"
# Elements whose content is not said, and what the warning calls it. Nobody expects to hear those with no name.
UNSAID = {
    **dict.fromkeys(_names("head script style template noscript rp annotation-xml datalist"), ""),
    **dict.fromkeys(_names("nav button select textarea"), MENUS),
    **dict.fromkeys(_names("svg canvas picture map"), "images"),
    **dict.fromkeys(_names("audio video iframe object"), "embedded media"),
    **dict.fromkeys(_names("think thinking"), "<think> passages"),
}
KNOWN = BLOCKS | CELLS | VOID | INLINE | frozenset(UNSAID) | _names("html title answer speak")
_NOTE_ROLES = re.compile(r"\b(?:(?:foot|end|rear)-?notes?|references|reflist)\b")
_MARK_ROLES = re.compile(r"\b(?:noteref|footnote-ref|reference|backlink)\b")
_MENU_ROLES = re.compile(r"\b(?:navigation|contentinfo|navbox|navbar|breadcrumbs?|mw-editsection|headerlink|toc)\b")
# Not `visibility: hidden`, which WeChat sets on a whole article until its script has run.
_INVISIBLE = re.compile(r"display\s*:\s*none")
_GLYPH_CLASSES = re.compile(r"gaiji|glyph|font|char|word|rare")
_LONGEST_GLYPH = 4  # characters that one image stands for
_PICTURE_LABELS = "图圖像画畫注註"


def character_in(alt: str, classes: str = "") -> str:
    """The text that an image in a line stands for, if its `alt` is that and no description."""
    alt = alt.strip()
    longest = _LONGEST_GLYPH if _GLYPH_CLASSES.search(classes) else 1
    return alt if len(alt) <= longest and all(map(is_han, alt)) and alt[:1] not in _PICTURE_LABELS else ""


def decode_entity(entity: str) -> str:
    """What an entity stands for, even if its & was escaped once too often."""
    return html.unescape(entity.replace("&amp;", "&") if entity != "&amp;" else entity).replace("\xa0", " ")


def unsaid_kind(tag: str, given: dict[str, str], in_quote: bool) -> str | None:
    """What the warning calls an element that is not said, or None if it is said."""
    if tag in UNSAID or tag == "title":
        return UNSAID.get(tag, "")
    if tag == "img":
        return "images"
    if tag in ("html", "body") or not (given or tag == "footer"):
        return None
    if "hidden" in given or given.get("aria-hidden") == "true" or _INVISIBLE.search(given.get("style", "")):
        return ""
    roles = " ".join(given.get(key, "") for key in ("epub:type", "role"))
    # A class such as has-navbar is that of a whole page, so only its exact names count.
    classes = [name.removeprefix("duokan-") for name in given.get("class", "").split()]
    if "pagebreak" in roles:
        return ""
    for kind, pattern in (("note marks", _MARK_ROLES), ("notes", _NOTE_ROLES), (MENUS, _MENU_ROLES)):
        if pattern.search(roles) or (any(map(pattern.fullmatch, classes)) and (tag != "a" or kind != "note marks")):
            return "note marks" if tag in ("a", "sup") and kind == "notes" else kind
    return MENUS if tag == "footer" and not in_quote else None
