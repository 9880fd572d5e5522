"""A proxy on loopback between a browser and a test's server. It can end TLS, and it can be cut as a signal is."""

import asyncio
import shutil
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress

import pytest

HOST = "routes.test"
"""The tests' Chromium finds it on loopback. Unlike 127.0.0.1, it is no secure context without TLS."""

_CHUNK_BYTES = 65536


class Proxy:
    """While it `is_cut`, nothing passes. While it `loses_answers`, requests still reach the server."""

    def __init__(self, target_port):
        self.target_port = target_port
        self.is_cut = False
        self.loses_answers = False
        self.url = ""

    async def relay(self, browser_reader, browser_writer):
        writers = [browser_writer]
        with suppress(OSError):
            server_reader, server_writer = await asyncio.open_connection("127.0.0.1", self.target_port)
            writers.append(server_writer)
            requests = self._pass_on(browser_reader, server_writer, lambda: self.is_cut)
            answers = self._pass_on(server_reader, browser_writer, lambda: self.is_cut or self.loses_answers)
            directions = [asyncio.create_task(requests), asyncio.create_task(answers)]
            await asyncio.wait(directions, return_when=asyncio.FIRST_COMPLETED)
        for writer in writers:
            writer.close()

    @staticmethod
    async def _pass_on(reader, writer, is_lost):
        with suppress(OSError):
            while (data := await reader.read(_CHUNK_BYTES)) and not is_lost():
                writer.write(data)
                await writer.drain()


@contextmanager
def proxy_to(port, certificate=None):
    """With a `certificate`, it speaks TLS to the browser."""
    proxy = Proxy(port)
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    opening = asyncio.start_server(proxy.relay, "127.0.0.1", 0, ssl=certificate)
    listener = asyncio.run_coroutine_threadsafe(opening, loop).result()
    proxy.url = f"{'https' if certificate else 'http'}://{HOST}:{listener.sockets[0].getsockname()[1]}"
    try:
        yield proxy
    finally:
        asyncio.run_coroutine_threadsafe(_close(listener), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def own_certificate(folder):
    """Returns what a TLS server for `HOST` needs."""
    if not shutil.which("openssl"):
        pytest.skip("OpenSSL's command is not installed")
    key, certificate = folder / "proxy.key", folder / "proxy.pem"
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", f"/CN={HOST}"]
    subprocess.run([*command, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    return context


async def _close(listener):
    listener.close()
    relays = asyncio.all_tasks() - {asyncio.current_task()}
    for relay in relays:
        relay.cancel()
    await asyncio.gather(*relays, return_exceptions=True)
