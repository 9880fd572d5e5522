"""Who may ask the server what."""

import re
import socket

import pytest
from web_support import TOKEN

from fuzzyvrp import InputError
from fuzzyvrp.web.server import _listening
from fuzzyvrp.web.site import Site

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("guard")]


@pytest.fixture
def cookie(server):
    answer = server.stranger.get(server.link)
    server.stranger.cookies.clear()
    assert (answer.status_code, answer.headers["location"]) == (303, "/")
    assert "HttpOnly" in answer.headers["set-cookie"] and TOKEN not in answer.headers["set-cookie"]
    return {"Cookie": answer.headers["set-cookie"].partition(";")[0]}


def test_every_route_but_health_wants_the_token(server):
    assert server.stranger.get("/api/health").status_code == 200
    paths = server.api.get("/api/schema/openapi.json").json()["paths"]
    asked = [(method, path) for path in paths for method in paths[path] if path.startswith("/api/plans")]
    asked += [("get", path) for path in ("/", "/?token=wrong", "/static/planner.js", "/api/schema/openapi.json", "/no")]
    assert len(asked) > 15
    for method, path in asked:
        for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer"}):
            assert server.stranger.request(method, re.sub("{.*?}", "1", path), headers=headers).status_code == 401


def test_the_cookie_serves_our_own_page_alone(server, cookie):
    def deleting(**headers):
        return server.stranger.delete("/api/plans/none", headers=cookie | headers).status_code

    assert server.stranger.get("/api/plans", headers=cookie).status_code == 200
    assert deleting(Origin=server.url) == 404
    assert deleting() == deleting(Origin="null") == deleting(Origin="http://127.0.0.1:1") == 403
    assert server.stranger.get("/api/plans", headers=cookie | {"Sec-Fetch-Site": "same-site"}).status_code == 403


@pytest.mark.parametrize(("host", "status"), [("localhost:1", 200), ("other.example", 400), ("localhost@a.b", 400)])
def test_a_foreign_host_is_refused_even_with_the_token(server, host, status):
    assert server.api.get("/api/plans", headers={"Host": host}).status_code == status


def test_every_answer_has_the_strict_policy(server):
    for answer in (server.api.get("/"), server.api.get("/api/plans/none"), server.stranger.get("/")):
        policy = answer.headers["content-security-policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy and "http" not in policy
        assert "child-src 'self'" in policy  # Or Safari 14 would refuse the driver's service worker.


def test_a_site_behind_a_proxy_knows_its_public_name_and_its_tiles():
    site = Site(TOKEN, url="https://routes.example.org", tiles="https://{s}.tiles.example.org/{z}/{x}/{y}.png")
    assert site.knows("routes.example.org") and not site.knows("example.org") and not site.knows("192.0.2.1")
    assert "img-src 'self' data: https://*.tiles.example.org;" in site.content_policy
    assert Site(TOKEN, host="0.0.0.0").knows("192.0.2.1:8000")


@pytest.mark.parametrize(
    "settings", [{"token": "two words"}, {"url": "https://a.example/below"}, {"tiles": "file:///{z}/{x}/{y}"}]
)
def test_a_site_that_cannot_work_is_refused(settings):
    with pytest.raises(InputError):
        Site(**{"token": TOKEN} | settings)


def test_a_folder_or_a_port_that_is_taken_is_named(server, run):
    assert "another server is using" in run(f"serve --port 0 --data {server.folder / 'data'}").err
    taken = run(f"serve --port {server.port} --data other")
    assert taken.status == 2 and f"port {server.port}" in taken.err


def test_an_answer_does_not_wait_for_the_acknowledgement_of_its_head():
    listener = _listening("127.0.0.1", 0)
    with listener, socket.create_connection(listener.getsockname()), listener.accept()[0] as connection:
        assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
