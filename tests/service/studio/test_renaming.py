"""Renaming in Files, with unsaved edits in another tab."""

from playwright.sync_api import expect

from tests.service.studio.browsing import RED, picture

SIGN = '[[item]]  # ours\nmedia = "a (1).png"\nduration = 5\n'


def test_unsaved_edits_their_undo_and_remembered_settings_follow_a_rename(served, visit):
    def rename(old, typed):
        files.button(f"Rename {old}").click()
        files.page.keyboard.type(f"{typed}\n")

    (served.files / "a (1).png").write_bytes(picture(RED))
    (served.files / "Dusk.palette").write_text("red, blue")
    (served.files / "sign.toml").write_text(SIGN)
    served.ask("POST", "play", {"source": "fire", "params": {"palette": "Dusk"}})
    editor, files = visit(f"{served.url}/#files"), visit(f"{served.url}/#files")
    served.ask("POST", "play", {"source": "solid"})
    editor.button("Edit sign.toml").click()
    duration = editor.page.get_by_label("Duration of")
    duration.fill("9")
    duration.blur()

    rename("a (1).png", "logo")
    editor.says("logo.png", ".opener b")
    rename("sign.toml", "door.toml")
    expect(editor.page.get_by_label("File name")).to_have_value("door.toml")
    editor.save()
    assert (served.files / "door.toml").read_text() == SIGN.replace("a (1)", "logo").replace("5", "9")
    editor.button("Undo").click()
    expect(duration).to_have_value("5")
    editor.says("logo.png", ".opener b")

    rename("Dusk.palette", "Dawn")
    expect(files.button("Rename Dawn.palette")).to_be_focused()
    files.view("Effects")
    files.button("Fire").click()
    files.until(lambda: served.ask("GET", "status")["params"] == {"palette": "Dawn.palette"})
    for studio in (editor, files):
        studio.forgive("404")  # a tab may hear that the files changed, and ask for the old name, before it follows
