"""Which board the service has, and which it may have. Nothing here touches the board that runs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import asdict, replace

from ledfx.chips import chip_types
from ledfx.devices.layouts import find_layout
from ledfx.devices.openrgb import layouts as openrgb_layouts
from ledfx.errors import Forbidden, HardwareError, InputError, log
from ledfx.layout.default import default_layout, layout_in_environment, saved_path
from ledfx.layout.loading import build_layout, load_layout
from ledfx.layout.model import Layout
from ledfx.layout.turning import Mounting, turned
from ledfx.parsing.files import read_text
from ledfx.service.boards.ceilings import ceilings_of, held_under
from ledfx.service.boards.offers import BoardChoices, OfferedDevice, describe_bundled
from ledfx.service.boards.places import Place, is_allowed, places_of, refusal
from ledfx.service.boards.saved import SavedBoard, load_board
from ledfx.service.revisions import revision_of
from ledfx.tools.setup.inventory import Connected, Inventory, products, take_inventory

STAND_IN = "keyboard-tkl"
MAX_MOUNTINGS = 32


class BoardFlags(NamedTuple):
    """What the service's owner has said on the command line."""

    layout: str | None = None
    bus: int | None = None
    address: int | None = None
    sim: bool = False
    allowed: Sequence[Place] = ()

    @property
    def fixed(self) -> bool:
        return any(given is not None for given in (self.layout, self.bus, self.address, layout_in_environment()))

    def find(self) -> Layout:
        return find_layout(self.layout, bus=self.bus, address=self.address)


class BoardChoice:
    """At the start it is the command line's layout, or else the studio's last choice, or else the default layout."""

    def __init__(self, flags: BoardFlags, folder: Path) -> None:
        self.flags, self.saved = flags, load_board(folder)
        self.default: Layout | None = None
        self.layout: Layout | None = None
        """Before it is turned. None while there is none."""
        self.emulated, self.restored = flags.sim, False
        self.notes: list[str] = []
        self.problem: str | None = None
        """Why an emulated board stands in for the one that is meant."""
        if flags.fixed:
            try:
                self.layout = flags.find()
            except HardwareError as error:
                self.problem = str(error)
                log.warning("%s. The service waits for it", error)
            return
        setup = None
        if default_layout():
            self.layout = self.default = flags.find()
            setup = revision_of(read_text(saved_path()).encode())
        if self.saved.setup != setup:
            self.saved = SavedBoard(setup=setup, uploaded=self.saved.uploaded)
        elif self.saved.layout:
            self._restore(self.saved.layout)

    def _restore(self, table: dict[str, Any]) -> None:
        try:
            layout, emulated = build_layout(table), self.saved.emulated or self.flags.sim
            for place in () if emulated else places_of(layout):
                if not is_allowed(place, self._allowed()):
                    raise refusal(place)
        except InputError as error:
            log.warning("the board that was chosen in the studio is not used: %s", error)
        else:
            self.layout, self.emulated, self.notes, self.restored = layout, emulated, self.saved.notes, True

    @property
    def begins_emulated(self) -> bool:
        """A restored board does too, so that the studio still opens, and offers another, if it cannot be lit."""
        return self.emulated or self.restored or self.layout is None

    @property
    def mounting(self) -> Mounting:
        return self.saved.mountings.get(self.layout.name, Mounting()) if self.layout else Mounting()

    def mounted(self, layout: Layout | None, mounting: Mounting | None = None) -> Layout:
        """The layout to run: this one as it is mounted, or else a stand-in."""
        if layout is None:
            return load_layout(STAND_IN)
        mounting = mounting or self.saved.mountings.get(layout.name, Mounting())
        return layout if mounting == Mounting() else build_layout(turned(layout, mounting), layout.folder / "layout")

    def check_free(self) -> None:
        if self.flags.fixed:
            raise Forbidden("the service was started with its layout, which stays; start it without one to choose here")

    def admit(self, layout: Layout, emulated: bool, notes: list[str]) -> tuple[Layout, SavedBoard]:
        """What a request for this layout gets, and what is to be saved once that runs."""
        saved = replace(self.saved, emulated=emulated)
        if not (emulated or self.flags.sim):
            found = self._check_places(layout)
            layout = held_under(layout, self.default, saved.ceilings, notes)
            ceilings = {ceiling.place: ceiling for ceiling in saved.ceilings} | ceilings_of(layout)
            saved = replace(saved, found=[*saved.found, *found], ceilings=list(ceilings.values()))
        else:  # or a later start without --sim would light what was never checked
            saved = replace(saved, emulated=True)
        return layout, replace(saved, layout=layout.to_table(), notes=notes)

    def with_mounting(self, name: str, mounting: Mounting) -> SavedBoard:
        others = [(other, one) for other, one in self.saved.mountings.items() if other != name]
        return replace(self.saved, mountings=dict([*others, (name, mounting)][-MAX_MOUNTINGS:]))

    def connected(self) -> Inventory:
        """With --sim, nothing outside the process is asked."""
        return Inventory(buses=[], devices=[], advice=[]) if self.flags.sim else take_inventory()

    def offers(self) -> BoardChoices:
        self.check_free()
        inventory = self.connected()
        return BoardChoices(
            layouts=describe_bundled(),
            chips=list(chip_types()),
            default=self.default.name if self.default else None,
            uploaded=str(self.saved.uploaded["name"]) if self.saved.uploaded else None,
            devices=[self._offer(device) for device in inventory.devices],
            advice=inventory.advice + [f"{bus}: {bus.problem}" for bus in inventory.buses if bus.problem],
        )

    def _offer(self, device: Connected) -> OfferedDevice:
        places = _places_of_device(device)
        refused = [place for place in places if not is_allowed(place, self._allowed())]
        lit = None if self.emulated or self.problem else self.layout
        chip = dict(zip(places_of(lit), lit.chips, strict=False)).get(places[0]) if lit and places else None
        if chip:  # a scan finds it busy
            could_be = device.chips or [chip.part]
            fitting = [name for name, product in products().items() if product.chips[0].part in could_be]
            device = replace(device, problem=None, chips=could_be, layouts=fitting)
        elif refused and self.default and not device.problem:
            device = replace(device, problem=str(refusal(refused[0])))
        return OfferedDevice(**asdict(device), in_use=chip is not None)

    def _allowed(self) -> list[Place]:
        return [*self.flags.allowed, *self.saved.found, *(places_of(self.default) if self.default else ())]

    def _check_places(self, layout: Layout) -> list[Place]:
        """Until setup has saved a layout, whatever it would offer is allowed too. Gives the places that need that."""
        allowed = self._allowed()
        others = [place for place in places_of(layout) if not is_allowed(place, allowed)]
        offered = self.connected().devices if others and not self.default else []
        found = [place for device in offered if not device.problem for place in _places_of_device(device)]
        for place in others:
            if place not in found:
                raise refusal(place, looked=not self.default)
        return others


def _places_of_device(device: Connected) -> list[Place]:
    """Those that need allowing."""
    if device.kind == "i2c":
        return [Place("i2c", str(device.bus), device.address)]
    if device.kind == "leds" and device.layouts:
        return places_of(find_layout(device.layouts[0]))
    return [Place("host", *openrgb_layouts.LOCAL_SERVER)] if device.kind == "openrgb" else []
