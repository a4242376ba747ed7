"""The gallery follows the user's folder of effects."""

from playwright.sync_api import expect


def test_a_new_effect_appears_in_an_open_page(visit, served):
    page = visit(served.url).page
    expect(page.locator("#gallery")).to_contain_text("Sampler")
    (served.folder.parent / "newcomer.py").write_text(
        'import ledfx\n\n@ledfx.effect\ndef newcomer():\n    """New."""\n    return ledfx.Color("red")\n'
    )
    expect(page.locator("#gallery")).to_contain_text("Newcomer")
