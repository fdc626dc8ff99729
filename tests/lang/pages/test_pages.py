import sys
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from xml.etree.ElementTree import fromstring

import pytest
from pypdf import PdfReader

from mutui.lang import Options, compile_text
from mutui.lang.pages import pdf
from mutui.lang.pages.engraving import CannotEngrave, engrave
from mutui.lang.pages.layout import PAPERS, Block, paginated
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Losses, Sheet
from support.musicxml import EVERYTHING, document, note, read

A4 = PAPERS["a4"]


def tune(text):
    return sheet_of(compile_text(f"X:1\n{text}\n", "abc", options=Options(written=True)), Losses())


def test_a_long_piece_is_engraved_on_several_pages_in_any_thread():
    sheet = read(document(*[note("C4", 1) * 16] * 60)).sheet
    engrave([Sheet()], Losses(), A4)  # So that the other thread is not the first to use verovio.
    with ThreadPoolExecutor() as pool:
        picture = fromstring(pool.submit(engrave, [sheet], Losses(), A4).result())
    assert len(picture) > 1
    assert len(picture.findall(".//*[@class='note']")) == 960


def test_a_tempo_and_chords_need_no_music_font():
    picture = engrave([read(EVERYTHING).sheet], Losses(), A4)
    assert "♩" in picture
    assert "♭" in picture
    assert "@font-face" not in picture


@pytest.mark.parametrize(("write", "name"), [(engrave, "verovio"), (pdf.engrave, "typst")])
def test_without_a_library_the_error_says_how_to_install_it(monkeypatch, write, name):
    monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(CannotEngrave, match=f"needs {name}.*pip install .*{name}"):
        write([Sheet()], Losses(), A4)


def test_a_pdf_has_its_words_and_the_tempos_note_in_fonts_of_its_own():
    title = 'Žluťoučký Łoś, Győr, Việt & <Þór> "#x"'
    sheet = tune(f'T:{title}\nC:Dvořák\nQ:1/4=90\nK:C\n"Cadd9"C8|\nW:A verse')
    (page,) = PdfReader(BytesIO(pdf.engrave([sheet], Losses(), PAPERS["letter"]))).pages
    assert [round(side) for side in page.mediabox[2:]] == [612, 792]
    text = "".join(page.extract_text().split())
    for words in (title, "Dvořák", "\ueca5", "A verse"):
        assert words.replace(" ", "") in text
    assert text.count("add9") == 1


def test_a_tune_is_not_split_to_fill_a_page():
    tunes = [[Block(1000, "a")], [Block(1000, "b")], [Block(100, "c"), Block(900, "d")]]
    tunes.append([Block(2000, "e"), Block(2000, "f")])
    pages = [fromstring(f"<page>{page}</page>") for page in paginated(tunes, A4)]
    assert ["".join(one.text for one in page) for page in pages] == ["ab1", "cd2", "e3", "f4"]


def bars_on_each_line(sheet):
    systems = fromstring(engrave([sheet], Losses(), A4)).iterfind(".//*[@class='system']")
    return [len(system.findall(".//*[@class='measure']")) for system in systems]


def test_lines_end_where_the_tunes_do_and_long_ones_are_halved():
    bar = "ABc def|"
    lines = (f"|:{bar * 3}A6:|", f"|:{bar * 2}\\\n{bar}[1A6:|[2B6||", bar * 8)
    assert bars_on_each_line(tune("M:6/8\nL:1/8\nK:C\n" + "\n".join(lines))) == [4, 5, 4, 4]


def test_a_set_is_printed_smaller_to_save_turning_the_page():
    sheets = [tune("T:Jig\nM:6/8\nL:1/8\nK:C\n" + ('"C"ABc def|' * 4 + "\n") * 4)] * 3
    assert len(fromstring(engrave(sheets, Losses(), PAPERS["letter"]))) == 1


def test_the_heading_has_the_origin_and_the_order_of_parts():
    picture = engrave([tune("C:Trad.\nO:Wales\nP:AABABA\nK:C\nP:A\nC8|\nP:B\nD8|")], Losses(), A4)
    assert "Trad. (Wales)" in picture
    assert "Order of parts: A A B A B A" in picture
