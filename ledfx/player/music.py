"""Keeping the light and the music together: the sound follows seeks, and the light follows the sound card's clock."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ledfx.errors import InputError, log
from ledfx.model.clock import Clock
from ledfx.model.music import MusicPosition

if TYPE_CHECKING:
    from ledfx.inputs.sound.speakers import SpeakerStream

MAX_SPEAKER_DELAY_S = 5

_SEEK_S = 0.05  # a smaller jump in the position is not worth a gap in the sound
_TOLERATED_S = 0.001
_LOST_S = 0.5
_START_TIMEOUT_S = 2.0


@dataclass(frozen=True)
class MusicOptions:
    mute: bool = False
    speaker_delay_s: float = 0.0
    """From the sound card to the ear."""

    def __post_init__(self) -> None:
        if self.speaker_delay_s > MAX_SPEAKER_DELAY_S:
            limit = f"expected at most {MAX_SPEAKER_DELAY_S} s, such as 200ms"
            raise InputError(f"a speaker delay of {self.speaker_delay_s:g} s: {limit}")


MUTE = MusicOptions(mute=True)


class MusicSync:
    """Serves one player, on its thread."""

    def __init__(self, options: MusicOptions, clock: Clock) -> None:
        self._options, self._clock = options, clock
        self._stream: SpeakerStream | None = None
        self._sounding = False
        self._offset_s: float | None = None
        """The music's position less the player's time. Only a seek changes it."""
        self._reported: str | None = None

    def follow(self, music: MusicPosition | None, t: float, due: float) -> float:
        """The frame for the player's time `t` was `due` by the clock. Gives how much later it should have been."""
        if music is None or self._options.mute:
            if self._offset_s is not None:
                self._stop()
            return 0.0
        if self._stream is None or self._offset_s is None or abs(music.position_s - t - self._offset_s) > _SEEK_S:
            self._offset_s = music.position_s - t
            return self._start(music, due)
        if not self._sounding:
            return 0.0
        self._stream.soundtrack = music.soundtrack
        early_s = self._early_s(self._stream, music, due)
        if early_s > _LOST_S:  # the process was suspended, or the card was slow to start
            return self._start(music, due)
        if early_s < -_LOST_S:
            self._fail("the sound output does not keep time")
            return 0.0
        return early_s if abs(early_s) > _TOLERATED_S else 0.0

    def close(self) -> None:
        if self._stream:
            self._stream.close()

    def _start(self, music: MusicPosition, due: float) -> float:
        """The light waits for the sound, so that no note is lost."""
        from ledfx.inputs.sound.speakers import SpeakerStream

        if self._stream:
            self._stream.stop()
        self._stream, self._sounding = SpeakerStream(music, self._clock), True
        self._stream.started.wait(_START_TIMEOUT_S)
        return max(self._clock.now() - due, self._early_s(self._stream, music, due))

    def _early_s(self, stream: "SpeakerStream", music: MusicPosition, due: float) -> float:
        if stream.error:
            self._fail(str(stream.error))
        if stream.error or stream.origin is None:
            return 0.0
        return stream.origin + music.position_s + self._options.speaker_delay_s - due

    def _stop(self) -> None:
        self._offset_s = None
        if self._stream:
            self._stream.stop()

    def _fail(self, reason: str) -> None:
        """The card is tried again at the next start or seek."""
        self._sounding = False
        if self._stream:
            self._stream.stop()
        if reason != self._reported:
            self._reported = reason
            log.warning("%s; the show plays on without sound", reason)
