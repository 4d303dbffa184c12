def test_the_browsers_language_is_used_until_the_user_switches(browse, analyst):
    page = browse(analyst, locale="zh-CN")
    assert page.inner_text("h1") == "今日待办"
    page.click("text=English")
    page.wait_for_selector("h1:text('Today')")
    assert page.get_attribute("html", "lang") == "en"
