import io
import socket

import pytest
from pypdf import PdfReader

from quantifier import pdf, printer
from tests.support import pdf_text


def test_a_pdf_fetches_our_own_static_files_and_nothing_else(tmp_path):
    own = tmp_path / "static"
    own.mkdir()
    for folder, word in ((own, "ours"), (tmp_path, "outside")):
        (folder / "words.css").write_text(f"#{word}::after {{ content: '{word}' }}")
    (own / "link.css").symlink_to(tmp_path / "words.css")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        others = [f"http://127.0.0.1:{listener.getsockname()[1]}/words.css", (tmp_path / "words.css").as_uri()]
        others += ["own/../words.css", "own/%2e%2e/words.css", f"own/{tmp_path}/words.css", "own/link.css"]
        html = "".join(f'<link rel=stylesheet href="{url}"><link rel=attachment href="{url}">' for url in others)
        html += '<link rel=stylesheet href="own/words.css"><title>A test</title><p id=ours></p><p id=outside></p>'
        content = printer.print_here(html, (("own/", str(own)), *pdf.static_folders()))
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert ("ours" in pdf_text(content), "outside" in pdf_text(content)) == (True, False)
    assert not PdfReader(io.BytesIO(content)).attachments


def test_the_printer_process_is_replaced_when_it_dies():
    process = printer.PrinterProcess(pdf.static_folders())
    try:
        assert "First" in pdf_text(process.print("<title>A test</title>First"))
        process._process.kill()
        process._process.wait()
        assert "Second" in pdf_text(process.print("<title>A test</title>Second"))
    finally:
        process._process.communicate(timeout=60)
