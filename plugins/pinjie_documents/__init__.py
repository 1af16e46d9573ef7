"""Document readers: plain and mixed text, Markdown, HTML, EPUB, PDF, DOCX, subtitles, lyrics and SSML."""

from pinjie import Register, hookimpl


@hookimpl
def pinjie_document_readers(register: Register) -> None:
    register("text", "pinjie_documents.formats:Text")
    register("mixed", "pinjie_documents.formats:Mixed")
    register("markdown", "pinjie_documents.formats:Markdown")
    register("html", "pinjie_documents.formats:Html")
    register("html-all", "pinjie_documents.formats:HtmlAll")
    register("pdf", "pinjie_documents.formats:Pdf")
    register("docx", "pinjie_documents.formats:Docx")
    register("epub", "pinjie_documents.formats:Epub")
    register("srt", "pinjie_documents.formats:Srt")
    register("vtt", "pinjie_documents.formats:Vtt")
    register("ass", "pinjie_documents.formats:Ass")
    register("lrc", "pinjie_documents.formats:Lrc")
    register("ssml", "pinjie_documents.formats:Ssml")
