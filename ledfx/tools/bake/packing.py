"""A script as the bytes that the players read. FORMAT.md describes them."""

import math
import struct
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import accumulate, chain, groupby, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ledfx.errors import InputError
from ledfx.tools.bake.script import ChipMessage, Messages, Role, Script, WriteTarget

FORMAT = 1
_HEADER, _TARGET, _REPEAT_OPERANDS = struct.Struct("<BBBIIhHHHH"), struct.Struct("<BBBBH"), struct.Struct("<IIH")
_END, _WAIT, _REPEAT, _FIRST_WRITE = range(4)
_INLINE, _DIMMED, _CHANGES = 1, 2, 4
_STORED, _ZERO, _ECHO = range(3)
_MAX_REPEATS = 60_000
_REPEAT_CANDIDATES = 8

Kinds: TypeAlias = NDArray[np.uint8]
"""Shape (registers,), from register 0: `_STORED`, `_ZERO` or `_ECHO`."""


class _PackedOp(NamedTuple):
    """One op. Its code may come from a phrase, but its data never does."""

    code: bytes
    data: bytes = b""


_Steps: TypeAlias = tuple[_PackedOp, ...]


class _Repeat(NamedTuple):
    """Play some of the stored units again."""

    first: int
    stop: int
    times: int


def pack(script: Script, fps: float, pass_ms: int) -> bytes:
    messages: defaultdict[WriteTarget, list[ChipMessage]] = defaultdict(list)
    for frame in dict.fromkeys([script.reset, script.lead_in, *script.frames]):
        for message in frame:
            messages[message.target].append(message)
    if _FIRST_WRITE + len(messages) > 256:
        raise InputError("this layout has too many chips for one baked show")
    ops = {target: op for op, target in enumerate(messages, _FIRST_WRITE)}
    maps = {target: _find_map(own) for target, own in messages.items()}

    @cache
    def steps(frame: Messages) -> _Steps:
        return tuple(
            _write_step(message, before, ops[message.target], maps[message.target])
            for before, message in zip((None, *frame), frame, strict=False)
        )

    opening = [
        (*steps(script.reset), _PackedOp(bytes([_END]))),
        steps(script.lead_in),
        (*steps(script.frames[0]), _wait(1)),
    ]
    rest = _find_repeats(_units(map(steps, script.frames[1:])), len(opening))
    units: list[_Steps | _Repeat] = [*opening, *rest, (_PackedOp(bytes([_END])),)]
    phrases = _choose_phrases([unit for unit in units if not isinstance(unit, _Repeat)], _FIRST_WRITE + len(ops))
    changing = {message.target for frame in script.frames[1:] for message in frame}
    tables = _tables(maps, changing, list(phrases))
    starts, body = _body(units, phrases, _HEADER.size + len(tables))
    if starts[3] > 0xFFFF:
        raise InputError("this layout has too many chips for one baked show")
    longest = 1 + max(len(message.data) for own in messages.values() for message in own)
    frame_time = math.ceil(1000 * 65536 / fps)  # in 65536ths of a millisecond
    cut_ms = len(script.frames) * frame_time // 65536 - pass_ms
    return _HEADER.pack(FORMAT, longest, len(ops), frame_time, pass_ms, cut_ms, *starts[:4]) + tables + body


def _find_map(messages: Sequence[ChipMessage]) -> Kinds | None:
    """Which registers are always 0, or always repeat the one two before. None if that would save little."""
    data = np.frombuffer(b"".join(message.data for message in messages), np.uint8)
    lengths = np.array([len(message.data) for message in messages])
    places = np.arange(len(data)) - np.repeat(lengths.cumsum() - lengths, lengths)
    registers = np.repeat([message.register for message in messages], lengths) + places
    kinds = np.full(registers.max() + 1, _STORED, np.uint8)
    kinds[np.bincount(registers, (places >= 2) & (data != np.roll(data, 2))) == 0] = _ECHO
    kinds[np.bincount(registers, data) == 0] = _ZERO
    saved = len(data) - np.count_nonzero(_is_stored(kinds[registers], places))
    return kinds if saved > len(kinds) / 4 + len(data) / 32 else None  # a player is slower with a map


def _is_stored(kinds: Kinds, places: NDArray[np.intp]) -> NDArray[np.bool_]:
    stored: NDArray[np.bool_] = (kinds == _STORED) | ((kinds == _ECHO) & (places < 2))
    return stored


def _write_step(message: ChipMessage, before: ChipMessage | None, op: int, kinds: Kinds | None) -> _PackedOp:
    target, register, data = message
    # Gaps and lengths come again far more often than registers do, so more steps are phrases.
    gap = register - (before.register + len(before.data)) if before and before.target == target else register
    code = bytes([op, len(data), gap % 256])
    if kinds is not None:
        stored = _is_stored(kinds[register : register + len(data)], np.arange(len(data)))
        data = np.frombuffer(data, np.uint8)[stored].tobytes()
    return _PackedOp(code + data) if _is_inline(target) else _PackedOp(code, data)


def _is_inline(target: WriteTarget) -> bool:
    return target.role in (Role.SETUP, Role.COMMAND)


def _wait(frames: int) -> _PackedOp:
    return _PackedOp(bytes([_WAIT, frames]))


def _units(frames: Iterable[_Steps]) -> list[_Steps]:
    """The pieces that can be repeated: a frame that changes, or the time for which one is held."""
    units: list[_Steps] = []
    for changes, run in groupby(frames, bool):
        if changes:
            units += [(*frame, _wait(1)) for frame in run]
        else:
            count = len(list(run))
            units += [(_wait(min(left, 255)),) for left in range(count, 0, -255)]
    return units


def _find_repeats(units: list[_Steps], offset: int) -> list[_Steps | _Repeat]:
    """Refer back to units that are stored already. The result will stand at `offset` in the list of all units."""
    numbers: dict[_Steps, int] = {}
    wanted = [numbers.setdefault(unit, len(numbers)) for unit in units]
    sizes = list(accumulate((sum(len(step.data) + 1 for step in unit) for unit in units), initial=0))
    stored: list[int | None] = []  # the number of each unit in `found`, or None for a repeat
    places: defaultdict[int, list[int]] = defaultdict(list)
    found: list[_Steps | _Repeat] = []
    at = 0
    while at < len(units):
        matches = (_match(stored, first, wanted, at) for first in places[wanted[at]][-_REPEAT_CANDIDATES:])
        count, first, stop, times = max(matches, default=(0, 0, 0, 0))
        if sizes[at + count] - sizes[at] > 1 + _REPEAT_OPERANDS.size:
            found.append(_Repeat(offset + first, offset + stop, times))
            stored.append(None)
            at += count
        else:
            places[wanted[at]].append(len(stored))
            found.append(units[at])
            stored.append(wanted[at])
            at += 1
    return found


def _match(stored: list[int | None], first: int, wanted: list[int], at: int) -> tuple[int, int, int, int]:
    """How many of the wanted units a repeat from `first` would give, and that repeat."""
    length = 1
    while first + length < len(stored) and at + length < len(wanted) and stored[first + length] == wanted[at + length]:
        length += 1
    once, times = wanted[at : at + length], 1
    while times < _MAX_REPEATS and wanted[at + times * length : at + (times + 1) * length] == once:
        times += 1
    return length * times, first, first + length, times


def _code(steps: _Steps) -> bytes:
    return b"".join(step.code for step in steps)


def _writes_with_their_commands(steps: _Steps) -> list[_Steps]:
    """Each step that has data, with those behind it that have none."""
    cuts = [place for place, step in enumerate(steps) if step.data and place]
    return [steps[start:stop] for start, stop in pairwise([0, *cuts, len(steps)])]


def _runs_without_data(steps: _Steps) -> list[_Steps]:
    runs: list[_Steps] = []
    for has_data, group in groupby(steps, lambda step: bool(step.data)):
        run = tuple(group)
        runs += _single_steps(run) if has_data else [run]
    return runs


def _single_steps(steps: _Steps) -> list[_Steps]:
    return [(step,) for step in steps]


_SPLITS: tuple[Callable[[_Steps], list[_Steps]], ...] = (_writes_with_their_commands, _runs_without_data, _single_steps)
"""How a unit that is no phrase is cut up, and then each piece that is none."""


def _choose_phrases(units: list[_Steps], first_op: int) -> dict[bytes, int]:
    """Give the ops that are left to the commonest code: whole units, runs, steps, and a step's first two bytes."""
    phrases: dict[bytes, int] = {}

    def add(codes: Iterable[tuple[bytes, int]], share: float) -> None:
        """Each code comes with the bytes that one use would save."""
        counts = Counter(entry for entry in codes if len(entry[0]) < 256 and entry[0] not in phrases)
        savings = Counter({code: count * saved - len(code) - 2 for (code, saved), count in counts.items()})
        for code, _ in (+savings).most_common(int((256 - first_op - len(phrases)) * share)):
            phrases[code] = first_op + len(phrases)

    pieces = units
    for split in _SPLITS:
        add(((_code(piece), len(piece) - 1) for piece in pieces), share=1 / 4)
        pieces = [part for piece in pieces if _code(piece) not in phrases for part in split(piece)]
    codes = [_code(piece) for piece in pieces]
    add(((code, max(len(code) - 2, 1)) for code in codes if len(code) > 1), share=7 / 8)
    add(((code[:2], 1) for code in codes if len(code) > 2 and code not in phrases), share=1)
    return phrases


def _unit_bytes(steps: _Steps, phrases: dict[bytes, int], depth: int = 0) -> bytes:
    code, data = _code(steps), b"".join(step.data for step in steps)
    if code in phrases:
        return bytes([phrases[code]]) + data
    if depth < len(_SPLITS):
        return b"".join(_unit_bytes(part, phrases, depth + 1) for part in _SPLITS[depth](steps))
    return (bytes([phrases[code[:2]]]) + code[2:] if code[:2] in phrases else code) + data


def _tables(maps: dict[WriteTarget, Kinds | None], changing: set[WriteTarget], phrases: list[bytes]) -> bytes:
    """All between the header and the first op: the targets, where each phrase starts, the phrases and the maps."""
    phrases_start = _HEADER.size + _TARGET.size * len(maps) + 2 * (len(phrases) + 1)
    edges = list(accumulate(map(len, phrases), initial=phrases_start))
    map_starts: dict[bytes, int] = {}
    targets = []
    for target, kinds in maps.items():
        map_start = 0
        if kinds is not None:
            packed = (np.resize(kinds, (len(kinds) // 4 + 1, 4)) @ [1, 4, 16, 64]).astype(np.uint8).tobytes()
            map_start = map_starts.setdefault(packed, edges[-1] + sum(map(len, map_starts)))
        traits = {_INLINE: _is_inline(target), _DIMMED: target.dimmed, _CHANGES: target in changing}
        flags = sum(flag for flag, applies in traits.items() if applies)
        targets.append(_TARGET.pack(target.bus, target.address, target.group, flags, map_start))
    return b"".join(chain(targets, [struct.pack(f"<{len(edges)}H", *edges)], phrases, map_starts))


def _body(units: list[_Steps | _Repeat], phrases: dict[bytes, int], start: int) -> tuple[list[int], bytes]:
    """Where each unit starts in the show, and their bytes."""
    starts, body = [], bytearray()
    for unit in units:
        starts.append(start + len(body))
        if isinstance(unit, _Repeat):
            body += bytes([_REPEAT]) + _REPEAT_OPERANDS.pack(starts[unit.first], starts[unit.stop], unit.times)
        else:
            body += _unit_bytes(unit, phrases)
    return starts, bytes(body)
