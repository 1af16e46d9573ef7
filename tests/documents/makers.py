"""Writes small PDF and DOCX files by their standards, with none of the code that reads them."""

import io
import zipfile

WIDTH, HEIGHT, LEFT, TOP, STEP, SIZE, COLUMNS = 300, 420, 40, 350, 16, 11, 20
_FONT = (
    "<</Type/Font/Subtype/Type0/BaseFont/STSong-Light/Encoding/UniGB-UCS2-H/DescendantFonts[<</Type/Font"
    "/Subtype/CIDFontType0/BaseFont/STSong-Light/CIDSystemInfo<</Registry(Adobe)/Ordering(GB1)/Supplement 4>>"
    "/DW 1000/W[1 95 500]/FontDescriptor<</Type/FontDescriptor/FontName/STSong-Light/Flags 6/Ascent 880/Descent -120"
    "/FontBBox[0 -120 1000 880]/ItalicAngle 0/StemV 93/CapHeight 880>>>>]>>"
)
PICTURE = "q 200 0 0 300 50 50 cm BI /W 1 /H 1 /BPC 8 /CS /G ID a EI Q\n"


def _hex(text):
    return text.encode("utf-16-be").hex()


def show(text, x, y, size=SIZE, turn="1 0 0 1"):
    return f"BT /F {size} Tf {turn} {x} {y} Tm <{_hex(text)}> Tj ET\n"


def wrapped(paragraphs, columns=COLUMNS):
    """Each line, with its indent in characters."""
    for paragraph in paragraphs:
        yield 2, paragraph[: columns - 2]
        yield from ((0, paragraph[at : at + columns]) for at in range(columns - 2, len(paragraph), columns))


def column(lines, left=LEFT, top=TOP):
    return "".join(show(text, left + indent * SIZE, top - n * STEP) for n, (indent, text) in enumerate(lines))


def book(paragraphs, rows=18):
    """The pages of a text, each with a running head and a number."""
    lines = list(wrapped(paragraphs))
    return [
        show("河边的书", 130, 395, 8) + column(lines[at : at + rows]) + show(f"- {n} -", 140, 25, 9)
        for n, at in enumerate(range(0, len(lines), rows), 1)
    ]


def pdf(pages, outline=(), trailer=""):
    """`pages` are content streams, and `outline` has each title with the index of its page and a height there."""
    first, marks = 5, 5 + 2 * len(pages)
    kids = " ".join(f"{first + 2 * n} 0 R" for n in range(len(pages)))
    objects = [
        "<</Type/Catalog/Pages 2 0 R/Outlines 4 0 R>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{kids}]/MediaBox[0 0 {WIDTH} {HEIGHT}]>>",
        _FONT,
        f"<</First {marks} 0 R>>" if outline else "<<>>",
    ]
    for page in pages:
        objects.append(f"<</Type/Page/Parent 2 0 R/Resources<</Font<</F 3 0 R>>>>/Contents {len(objects) + 2} 0 R>>")
        objects.append(f"<</Length {len(page)}>>\nstream\n{page}\nendstream")
    for n, (title, page, height) in enumerate(outline, 1):
        following = f"/Next {marks + n} 0 R" if n < len(outline) else ""
        objects.append(f"<</Title<feff{_hex(title)}>/Dest[{first + 2 * page} 0 R/XYZ 0 {height} 0]{following}>>")
    out, table = io.StringIO(), ["0000000000 65535 f \n"]
    out.write("%PDF-1.4\n")
    for number, body in enumerate(objects, 1):
        table.append(f"{out.tell():010} 00000 n \n")
        out.write(f"{number} 0 obj\n{body}\nendobj\n")
    end = f"trailer\n<</Size {len(table)}/Root 1 0 R{trailer}>>\nstartxref\n{out.tell()}\n%%EOF\n"
    return f"{out.getvalue()}xref\n0 {len(table)}\n{''.join(table)}{end}".encode()


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return data.getvalue()


def run(text):
    return f"<w:r><w:t>{text}</w:t></w:r>"


def paragraph(runs, style=""):
    return "<w:p>" + (f'<w:pPr><w:pStyle w:val="{style}"/></w:pPr>' if style else "") + f"{runs}</w:p>"


def docx(body, footnotes="", others=()):
    """Its styles have numbers for ids, as Chinese Word gives them: 1 is a heading, and 10 a line of contents."""
    space = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
    style = '<w:style w:type="paragraph" w:styleId="{}"><w:name w:val="{}"/></w:style>'.format
    parts = {"document": f"<w:body>{body}</w:body>", "footnotes": footnotes}
    parts["styles"] = style(1, "heading 1") + style(10, "toc 1")
    return zipped({f"word/{n}.xml": f"<w:{n} {space}>{xml}</w:{n}>" for n, xml in parts.items()} | dict(others))


SAMPLES = {
    "pdf": pdf([show("你好。", LEFT, TOP)]),
    "docx": docx(paragraph(run("你好。"))),
    "ass": "[Script Info]\n[Events]\nDialogue: 0,0:00:01.00,0:00:03.00,,,0,0,0,,你好。\n".encode(),
    "lrc": "[ti:歌]\n[00:01.00]你好。\n".encode(),
}
