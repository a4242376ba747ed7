"""A real `ledfx serve` on a free loopback port, and a plain client for it."""

import asyncio
import json
import re
import subprocess
import threading
import time
from contextlib import contextmanager
from http.client import HTTPConnection

import aiohttp
import numpy as np

from tests.command import LEDFX, run_ledfx


def eventually(check, patience_s=15):
    deadline = time.monotonic() + patience_s
    while not (result := check()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.02)
    return result


@contextmanager
def repeating(send):
    """As a real sender does, so that a slow test does not miss the 2.5 s for which one packet shows."""
    done = threading.Event()

    def repeat():
        while not done.wait(0.05):
            send()

    (thread := threading.Thread(target=repeat)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()


class Served:
    def __init__(self, folder, *args, layout="keyboard-60", sim=True, prefix=(), command=LEDFX, **options):
        self.folder, self.files = folder, folder / "files"
        board = [*(["--sim"] if sim else []), *(["--layout", layout] if layout else [])]
        flags = [*board, "--port", 0, "--folder", folder, "--fps", 30, *args]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        self.process = subprocess.Popen([*prefix, *command, "serve", *map(str, flags)], text=True, **pipes)
        line = self.process.stdout.readline()
        assert line, self.process.communicate()[1]
        self.port = int(re.search(r":(\d+)/", line)[1])
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.process.returncode is None:
            self.stop()

    def stop(self):
        self.process.terminate()
        try:
            errors = self.process.communicate(timeout=20)[1]
        finally:
            self.process.kill()
        assert self.process.returncode == 0, errors
        assert "Traceback" not in errors, errors
        return errors

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def request(self, method, path, body=None, headers=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {})
            response = connection.getresponse()
            response.body = response.read()
            return response
        finally:
            connection.close()

    def ask(self, method, route, body=None, status=200, headers=None):
        response = self.request(method, f"/api/{route}", body, headers)
        assert response.status == status, response.body
        return json.loads(response.body)

    def ctl(self, *args, status=0):
        return run_ledfx("ctl", "--port", self.port, *args, status=status)

    def shows(self, wanted):
        """Wait until the WebSocket gives a frame that is all this colour, or that this function accepts."""

        async def watch():
            async with asyncio.timeout(15), aiohttp.ClientSession() as session:
                async for message in await session.ws_connect(f"{self.url}/api/live"):
                    if message.type == aiohttp.WSMsgType.BINARY:
                        light = np.frombuffer(message.data, np.uint8).reshape(-1, 3)
                        if wanted(light) if callable(wanted) else (light == wanted).all():
                            return light
            raise AssertionError("the WebSocket closed")

        return asyncio.run(watch())
