from mutui.lang.reading.registry import DEFAULT
from mutui.session.files.document import Document
from support.ide import running


async def test_the_first_screen_leads_to_the_tutorial_which_keeps_its_place():
    async with running(Document.example(DEFAULT), size=(80, 24)) as ide:
        assert "F1: the tutorial" in ide.screen
        await ide.press("f1")
        await ide.sees("Your first song")
        await ide.press("end")
        await ide.sees("Where next")
        for keys in (("f1", "f1"), ("tab", "left"), ("escape", "f1", "f1", "f1")):
            await ide.press(*keys)
            await ide.sees("Where next")
        await ide.press("tab")
        await ide.sees("Play or pause")


async def test_with_a_file_open_the_keys_come_first_and_the_tutorial_is_beside_them(write):
    async with running(write("480: C3"), size=(80, 60)) as ide:
        await ide.press("f1")
        await ide.sees("Play or pause")
        await ide.click_on("Tutorial")
        await ide.sees("3. Write a tune")
        assert "pictures/" not in ide.screen and "raised in the roll" not in ide.screen
