from playwright.sync_api import expect


def test_a_rule_follows_the_sun_on_some_dates(served, visit):
    studio = visit(f"{served.url}/#schedules")
    studio.button("Add a rule").click()
    rule = studio.page.get_by_role("listitem", name="Rule 1")
    rule.get_by_label("When").select_option("At sunset")
    expect(rule.get_by_role("alert").first).to_contain_text("where the board is")
    for label, value in {"Minutes after": "-30", "Latitude": "51.5", "Longitude": "-0.1", "Dates": "24-12"}.items():
        rule.get_by_label(label).fill(value)
    studio.button("Save").click()
    expect(rule.get_by_role("alert")).to_contain_text("the month comes before the day")
    studio.errors.clear()  # the browser logs the refusal
    rule.get_by_label("Dates").fill("12-24, 12-31..01-01")
    studio.button("Save").click()
    expect(studio.page.locator("#rules-state")).to_have_text("Saved")
    (saved,) = served.ask("GET", "schedules")["schedules"]
    assert (saved["at"], saved["longitude"], saved["dates"]) == ("sunset-30m", -0.1, ["12-24", "12-31..01-01"])
