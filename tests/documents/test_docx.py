import sys

import pytest

from pinjie import PinjieError
from pinjie.chapters import chapters
from pinjie.voice.reading import open_document

pytestmark = pytest.mark.filterwarnings("ignore::pinjie.errors.PinjieWarning")


def test_what_is_said(said, makers):
    run, paragraph = makers.run, makers.paragraph
    contents = paragraph(run("目 录")) + paragraph(run("渡口 1"), 10) + paragraph(run("来信 9"), 10)
    ruby = f"<w:r><w:ruby><w:rubyPr/><w:rt>{run('dù')}</w:rt><w:rubyBase>{run('渡')}</w:rubyBase></w:ruby></w:r>"
    changed = f"<w:del><w:r><w:delText>旧</w:delText></w:r></w:del><w:ins>{run('新')}</w:ins>"
    mark = '<w:r><w:footnoteReference w:id="1"/></w:r>'
    note = f'<w:footnote w:id="1">{paragraph(run("见县志。"))}</w:footnote>'
    body = contents + paragraph(changed + ruby + run("口") + mark + run("&lt;b&gt;。"))
    assert said(makers.docx(body, note)) == "新渡口<b>。"


def test_headings_give_chapters_and_properties_the_title(makers):
    body = "".join(makers.paragraph(makers.run(t), 1) + makers.paragraph(makers.run("好。")) for t in ("渡口", "来信"))
    properties = {"docProps/core.xml": "<core><title>书</title><creator>佚名</creator></core>"}
    document = open_document(makers.docx(body, others=properties))
    assert (document.title, document.author, [c.title for c in chapters(document)]) == ("书", "佚名", ["渡口", "来信"])


@pytest.mark.parametrize(
    ("body", "others", "message"),
    [
        (lambda: " " * (65 << 20), {}, "more than 64 MB"),
        (str, dict.fromkeys(map(str, range(20_000)), ""), "more than 20,000 entries"),
        (lambda: "<w:p>" * 300 + "</w:p>" * 300, {}, "256 levels"),
        (str, {"word/a.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}, "entities of its own"),
        (lambda: "<w:p>", {}, "not well-formed"),
    ],
)
def test_refusals_name_the_cause(makers, tmp_path, body, others, message):
    (tmp_path / "a.docx").write_bytes(makers.docx(body(), others=others))
    with pytest.raises(PinjieError, match=f"a.docx.*{message}"):
        open_document(tmp_path / "a.docx")


def test_without_the_extra_it_says_what_to_install(makers, monkeypatch):
    monkeypatch.setitem(sys.modules, "mammoth", None)
    monkeypatch.delitem(sys.modules, "pinjie_documents.docx", raising=False)
    monkeypatch.delattr("pinjie_documents.docx", raising=False)
    with pytest.raises(PinjieError, match=r"is a DOCX.*\[documents\]"):
        open_document(makers.SAMPLES["docx"])
