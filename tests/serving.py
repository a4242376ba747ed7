"""The service on a free loopback port, in the test's own process or as the real command, with a plain client."""

import asyncio
import io
import json
import logging
import re
import subprocess
import threading
import time
from concurrent.futures import Future
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from http.client import HTTPConnection
from types import SimpleNamespace

import aiohttp
import numpy as np

from ledfx.errors import Error, InputError, log
from ledfx.model.clock import Clock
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


class SkippingClock(Clock):
    """It runs as the real one does, and a test skips over whatever it would have to wait for."""

    def __init__(self, local_time=None):
        self._skipped_s = self._set_by_s = 0.0
        if local_time:
            self.set(local_time)

    def now(self):
        return time.monotonic() + self._skipped_s

    def unix_time(self):
        return time.time() + self._skipped_s + self._set_by_s

    def advance(self, seconds):
        self._skipped_s += seconds

    def set(self, local_time):
        """Set the wall clock, as NTP would. No time passes."""
        self._set_by_s += local_time.timestamp() - self.unix_time()


class _Client:
    def _flags(self, folder, args, layout, sim):
        self.folder, self.files = folder, folder / "files"
        board = [*(["--sim"] if sim else []), *(["--layout", layout] if layout else [])]
        return [str(flag) for flag in (*board, "--port", 0, "--folder", folder, "--fps", 30, *args)]

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        return self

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


class _Recorder(logging.Handler):
    def __init__(self):
        super().__init__()
        self.lines = []

    def emit(self, record):
        self.lines.append(record.getMessage())


class Served(_Client):
    """`create_app` with the flags of `ledfx serve`, on a thread of this process and on `clock`."""

    def __init__(self, folder, *args, layout="keyboard-60", sim=True, clock=None):
        from ledfx.cli.serve import app_from_flags, serve

        self.clock, self._recorder, self._unhandled = clock or SkippingClock(), _Recorder(), []
        self._started, self._ended = Future(), Future()
        log.addHandler(self._recorder)
        try:
            app = app_from_flags(serve.make_context("serve", self._flags(folder, args, layout, sim)), self.clock)
            self.controller, self.port = app.controller, app.address[1]
            threading.Thread(target=self._run, args=[app], name="served", daemon=True).start()
            self._loop = self._started.result(60)
        except BaseException:
            log.removeHandler(self._recorder)
            raise

    def _run(self, app):
        try:
            with closing(app):
                asyncio.run(self._serve(app))
        except BaseException as error:
            (self._ended if self._started.done() else self._started).set_exception(error)
        else:
            self._ended.set_result(None)

    async def _serve(self, app):
        loop = asyncio.get_running_loop()
        loop.set_exception_handler(lambda _, context: self._unhandled.append(context))
        async with app.running():
            self._started.set_result(loop)
            await app.controller.ended.wait()

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        """Returns what was logged."""
        try:
            if not self._ended.done():
                self._loop.call_soon_threadsafe(self.controller.ended.set)
            self._ended.result(30)
        finally:
            log.removeHandler(self._recorder)
        assert not self._unhandled
        return "\n".join(self._recorder.lines)

    def advance(self, seconds):
        self.clock.advance(seconds)
        self.controller.runtime.wake()

    def ctl(self, *args, status=0):
        from ledfx.cli.ctl import ctl

        with redirect_stdout(io.StringIO()) as stdout, redirect_stderr(io.StringIO()) as stderr:
            try:
                ctl.main(["--port", str(self.port), *map(str, args)], "ledfx ctl", standalone_mode=False)
                code = 0
            except Error as error:
                stderr.write(str(error))
                code = 2 if isinstance(error, InputError) else 1
        assert code == status, stderr.getvalue()
        return SimpleNamespace(stdout=stdout.getvalue(), stderr=stderr.getvalue())


class ServedProcess(_Client):
    """The real command, for a test of signals, pipes, limits or the environment."""

    def __init__(self, folder, *args, layout="keyboard-60", sim=True, prefix=(), command=LEDFX, **options):
        flags = self._flags(folder, args, layout, sim)
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        self.process = subprocess.Popen([*prefix, *command, "serve", *flags], text=True, **pipes)
        line = self.process.stdout.readline()
        assert line, self.process.communicate()[1]
        self.port = int(re.search(r":(\d+)/", line)[1])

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

    def ctl(self, *args, status=0):
        return run_ledfx("ctl", "--port", self.port, *args, status=status)
