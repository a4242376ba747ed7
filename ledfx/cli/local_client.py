"""What the orders of `ledfx ctl` talk to when a hotkey runs them: the controller of this very service."""

from typing import Any

import msgspec

from ledfx.parsing.tables import convert
from ledfx.service.control import commands
from ledfx.service.control.controller import Controller


class LocalClient:
    """For any thread but the event loop's."""

    def __init__(self, controller: Controller) -> None:
        self._controller, self._library = controller, controller.library

    def send(self, order: str, /, **body: object) -> Any:
        return self._controller.call(self._send(order, body))

    async def _send(self, order: str, body: dict[str, Any]) -> Any:
        controller = self._controller
        match order:
            case "play":
                await controller.play(convert(body, commands.Play))
            case "change":
                await controller.change(convert(body, commands.Change))
            case "next" | "previous":
                await controller.step(1 if order == "next" else -1, convert(body, commands.SourceList).sources)
            case "brighter" | "dimmer":
                step = convert(body, commands.BrightnessStep).step
                await controller.brighten(step if order == "brighter" else -step)
            case "toggle":
                await controller.toggle()
            case "notify":
                await controller.notify(convert(body, commands.Notify))
            case "dismiss":
                await controller.dismiss(body.get("name"))
            case "press":
                controller.press(convert(body, commands.PressKey))
            case "indicate":
                controller.indicate(convert(body, commands.Indicate))
            case "feed":
                controller.feed(convert(body, commands.FeedValue))
            case _:
                assert order == "status"
        return msgspec.to_builtins(controller.status())

    def file_names(self) -> list[str]:
        return [file["name"] for file in self._library.listing()]

    def download(self, name: str) -> bytes:
        return self._library.existing(name).read_bytes()

    def upload(self, name: str, data: bytes, replace: bool = False) -> None:
        self._library.check_room(name, len(data))
        with self._library.draft() as draft:
            draft.write(data)
            self._controller.call(self._controller.in_turn(self._library.accept, draft, name, replace))
