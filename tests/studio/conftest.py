import pytest


@pytest.fixture
def opened(browser):
    """Opens a file in the browser. The test fails if the page asks for anything else, or has an error."""
    contexts, problems = {}, []

    def open_(path, locale="en-US"):
        if locale not in contexts:
            contexts[locale] = browser.new_context(locale=locale)
        page = contexts[locale].new_page()
        own = (path.as_uri(), "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or problems.append(request.url))
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.goto(path.as_uri())
        return page

    yield open_
    for context in contexts.values():
        context.close()
    assert not problems
