import pytest
from page_support import browser, chromium  # noqa: F401
from web_support import serving


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as server:
        yield server
