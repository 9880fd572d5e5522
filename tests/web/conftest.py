import pytest
from page_support import browser, chromium  # noqa: F401
from web_support import serving


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture(scope="module")
def server(shared_server):
    """A start takes seconds, so the files share one server, and each finds it without days or firms."""
    yield shared_server
    for kind in ("days", "firms"):
        for entry in shared_server.api.get(f"/api/{kind}").json():
            shared_server.api.delete(f"/api/{kind}/{entry['id']}").raise_for_status()
    assert "Traceback" not in shared_server.log, shared_server.log
