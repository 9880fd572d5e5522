import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from fuzzyvrp import InputError, Plan, audit, fetch, generate, read_instance


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Serves a folder on the loopback address, with an empty cache and no data folder."""
    monkeypatch.setenv("FUZZYVRP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.delenv("FUZZYVRP_DATA", raising=False)
    servers = []

    def start(folder):
        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)))
        threading.Thread(target=servers[-1].serve_forever, args=(0.01,), daemon=True).start()
        return f"http://127.0.0.1:{servers[-1].server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def test_fetch_makes_the_names_work(data, serve, tmp_path):
    with pytest.raises(InputError, match="fuzzyvrp fetch"):
        read_instance("cm108")
    assert len(list(fetch(source=serve(data / "belhaiza")).iterdir())) == 48
    assert read_instance("cm108") == read_instance(data / "belhaiza" / "cm108.txt")
    assert fetch(source=serve(tmp_path)).is_dir()  # That server has none of the files, so nothing was asked for.


def test_fetch_keeps_no_file_with_a_wrong_checksum(serve, tmp_path):
    (tmp_path / "cm101.txt").write_text("something else")
    with pytest.raises(InputError, match=r"cm101\.txt.*SHA256"):
        fetch(source=serve(tmp_path))
    assert not list((tmp_path / "cache" / "data").iterdir())


@pytest.mark.parametrize("layout", ["random", "clustered", "mixed"])
@pytest.mark.parametrize("size", [1, 700])
def test_every_generated_customer_can_be_served(layout, size):
    instance = generate(size, layout=layout, seed=3).with_parameters(alpha=1)
    assert audit(instance, Plan([[customer.id] for customer in instance.customers])).ok
    assert {len(customer.windows) for customer in instance.customers} <= {2, 3}


def test_the_examples_are_what_the_generator_makes():
    assert read_instance("hundred").customers == generate(100, seed=1).customers != generate(100, seed=2).customers
    assert read_instance("small").customers == generate(8, seed=1).customers
    assert read_instance("city").travel.geographic
