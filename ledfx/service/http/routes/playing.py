"""The routes that read and change what plays. Each hands its body to the controller."""

from typing import Annotated, Any

from aiohttp import web
from msgspec import Meta, Struct

from ledfx.parsing.tables import doc
from ledfx.service.control import commands
from ledfx.service.control.controller import Controller
from ledfx.service.control.scheduler import Scheduler
from ledfx.service.control.schedules import Rule, revision_of_rules
from ledfx.service.http.routing import Empty, route
from ledfx.service.http.websocket import Viewers
from ledfx.service.status import ServiceStatus


class Schedules(Struct):
    """All the [rules](service.md#schedules)."""

    schedules: list[Rule]
    revision: str


class SetSchedules(Struct):
    """All the [rules](service.md#schedules), in place of the old ones."""

    schedules: Annotated[list[Any], Meta(extra_json_schema={"items": {"$ref": "#/components/schemas/Rule"}})]
    """Not typed as rules, since `read_rules` checks each one and names the one that is wrong."""
    revision: Annotated[str | None, doc("if the rules have changed since this one, the answer is 409")] = None


class FedValues(Struct):
    """The newest value of each name."""

    values: dict[str, float | str]


class PlayingApi:
    def __init__(self, controller: Controller, scheduler: Scheduler) -> None:
        self._controller, self._scheduler, self.viewers = controller, scheduler, Viewers(controller)

    async def close(self, app: web.Application) -> None:
        await self.viewers.close()

    @route("GET", "/api/status")
    async def status(self) -> ServiceStatus:
        """What plays, and how that goes."""
        return self._controller.status()

    @route("PATCH", "/api/status")
    async def change(self, body: commands.Change) -> ServiceStatus:
        """Switch, dim, pause, seek, or change settings of the effect."""
        await self._controller.change(body)
        return self._controller.status()

    @route("POST", "/api/play")
    async def play(self, body: commands.Play) -> ServiceStatus:
        """[Play](#playing) a source or a preview."""
        await self._controller.play(body)
        return self._controller.status()

    @route("POST", "/api/next")
    async def next(self, body: commands.SourceList) -> ServiceStatus:
        """Go to the next item, effect or picture, or to the next of some sources."""
        await self._controller.step(1, body.sources)
        return self._controller.status()

    @route("POST", "/api/previous")
    async def previous(self, body: commands.SourceList) -> ServiceStatus:
        """Go to the one before."""
        await self._controller.step(-1, body.sources)
        return self._controller.status()

    @route("POST", "/api/toggle")
    async def toggle(self) -> ServiceStatus:
        """Switch the power over."""
        await self._controller.toggle()
        return self._controller.status()

    @route("POST", "/api/brighter")
    async def brighter(self, body: commands.BrightnessStep) -> ServiceStatus:
        """Raise the brightness."""
        await self._controller.brighten(body.step)
        return self._controller.status()

    @route("POST", "/api/dimmer")
    async def dimmer(self, body: commands.BrightnessStep) -> ServiceStatus:
        """Lower the brightness."""
        await self._controller.brighten(-body.step)
        return self._controller.status()

    @route("POST", "/api/notify")
    async def notify(self, body: commands.Notify) -> ServiceStatus:
        """Show a [notification](#notifications)."""
        await self._controller.notify(body)
        return self._controller.status()

    @route("DELETE", "/api/notify")
    async def dismiss(self) -> ServiceStatus:
        """End the notification that shows."""
        await self._controller.dismiss()
        return self._controller.status()

    @route("DELETE", "/api/notify/{name}")
    async def dismiss_by_name(self, name: str) -> ServiceStatus:
        """End the notification of this name, showing or waiting."""
        await self._controller.dismiss(name)
        return self._controller.status()

    @route("POST", "/api/indicate")
    async def indicate(self, body: commands.Indicate) -> Empty:
        """Set or clear an [indicator](keyboards.md#indicators)."""
        self._controller.indicate(body)
        return Empty()

    @route("POST", "/api/press")
    async def press(self, body: commands.PressKey) -> Empty:
        """Tap a key, or [hold it down](keyboards.md#keys-that-are-down)."""
        self._controller.press(body)
        return Empty()

    @route("POST", "/api/feed")
    async def feed(self, body: commands.FeedValue) -> Empty:
        """Set [fed values](text.md#feeding-values), for meters, readouts and `when`."""
        self._controller.feed(body)
        return Empty()

    @route("GET", "/api/feed")
    async def fed_values(self) -> FedValues:
        """Read the fed values."""
        return FedValues(self._controller.fed_values())

    @route("GET", "/api/live", answer="websocket")
    async def live(self, request: web.Request) -> web.WebSocketResponse:
        """Watch the light and the status, through a [WebSocket](#the-websocket)."""
        with self._controller.presence.connected(request.query.get("viewer", "")):
            return await self.viewers.serve(request)

    @route("GET", "/api/schedules")
    async def schedules(self) -> Schedules:
        """Read the schedules."""
        rules = self._scheduler.rules
        return Schedules(rules, revision_of_rules(rules))

    @route("PUT", "/api/schedules")
    async def set_schedules(self, body: SetSchedules) -> Schedules:
        """Replace the schedules."""
        await self._scheduler.set_rules(body.schedules, body.revision)
        return await self.schedules()
