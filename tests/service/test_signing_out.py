"""Access control alone, on loopback, in front of a WebSocket that echoes."""

import asyncio

import aiohttp
from aiohttp import web
from aiohttp.test_utils import TestServer as Server

from ledfx.service.http.access import Access
from ledfx.service.http.routing import routes_of

TOKEN = "0123456789abcdef"


async def echo(request):
    socket = web.WebSocketResponse()
    await socket.prepare(request)
    async for message in socket:
        await socket.send_str(message.data)
    return socket


def guarded_app():
    @web.middleware
    async def guard(request, handler):
        challenge = access.challenge(request)
        return await handler(request) if challenge is None else challenge

    access, app = Access(TOKEN), web.Application(middlewares=[guard])
    app.add_routes([*routes_of(access), web.get("/api/live", echo)])
    app.on_response_prepare.append(access.note_websocket)
    return app


def test_signing_out_closes_the_websockets_of_that_browser_alone():
    async def run():
        async with Server(guarded_app()) as server, asyncio.timeout(15):
            jars = [aiohttp.CookieJar(unsafe=True) for _ in range(2)]
            async with (
                aiohttp.ClientSession(server.make_url("/"), cookie_jar=jars[0]) as leaving,
                aiohttp.ClientSession(server.make_url("/"), cookie_jar=jars[1]) as staying,
                aiohttp.ClientSession(server.make_url("/"), headers={"Authorization": f"Bearer {TOKEN}"}) as script,
            ):
                for browser in leaving, staying:
                    await browser.get(f"/?token={TOKEN}", allow_redirects=False)
                tabs = [await leaving.ws_connect("/api/live") for _ in range(2)]
                others = [await one.ws_connect("/api/live") for one in (staying, script)]
                assert await (await leaving.delete("/api/session")).json() == {"signed_in": False}
                for tab in tabs:
                    assert (await tab.receive()).data == aiohttp.WSCloseCode.POLICY_VIOLATION
                refused = await leaving.get("/api/live")
                assert (refused.status, (await refused.json())["code"]) == (401, "unauthorized")
                for other in others:
                    await other.send_str("still here")
                    assert await other.receive_str() == "still here"

    asyncio.run(run())
