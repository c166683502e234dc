import io
import signal
import socket
import threading

import fontpkg_public_sans
import pytest
from fontTools.ttLib import TTFont
from pypdf import PdfReader

from quantifier import fonts, pdf, printer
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


@pytest.fixture
def process():
    started = printer.PrinterProcess(pdf.static_folders())
    yield started
    started._process.kill()
    started._process.communicate()


def test_a_printer_that_hangs_or_dies_is_replaced(process):
    hung, process._seconds = process._process, 0.5
    hung.send_signal(signal.SIGSTOP)
    with pytest.raises(printer.PrintError, match="gave nothing"):
        process.print("More than a pipe holds. " * 10_000)
    assert hung.returncode == -signal.SIGKILL

    process._seconds = 120
    process._process.send_signal(signal.SIGSTOP)
    threading.Timer(0.5, process._process.kill).start()
    assert "Second" in pdf_text(process.print("<title>A test</title>Second"))


def test_other_scripts_print_and_a_letter_that_cannot_names_the_fonts_to_install(caplog):
    names = "김민준 ਹਰਪ੍ਰੀਤ 陈伟 Nguyễn Պետրոսյան 🔥"
    printed = pdf_text(
        printer.print_here(f"<html lang=en><title>A test</title><p>{names}<p><b>{names}</b>", pdf.static_folders())
    )
    assert ("김민준" in printed, "陈伟" in printed, caplog.text, fonts.warning()) == (True, True, "", "")
    printer.print_here("<title>A test</title>\U0010fffd", pdf.static_folders())
    assert ("U+10FFFD" in caplog.text, "fonts-noto-cjk" in caplog.text) == (True, True)


def test_the_operator_is_told_which_fonts_a_machine_lacks(tmp_path, monkeypatch):
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    monkeypatch.setenv("FONTCONFIG_FILE", str(tmp_path / "fonts.conf"))
    assert "Korean or Punjabi" in fonts.warning()
    assert "apt-get install fonts-noto-core" in fonts.warning()


def test_the_font_is_static_at_each_weight():
    variable = (fontpkg_public_sans.ROOT / "files" / "PublicSans[wght].ttf").read_bytes()
    regular, bold = (TTFont(io.BytesIO(fonts.at_weight(variable, weight))) for weight in (400, 700))
    assert ("fvar" in regular, regular["OS/2"].usWeightClass, bold["OS/2"].usWeightClass) == (False, 400, 700)
    assert bold.getBestCmap().keys() == TTFont(io.BytesIO(variable)).getBestCmap().keys()
