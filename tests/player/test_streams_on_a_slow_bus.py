import pytest

from ledfx.model.frames import black
from ledfx.model.source import Source, Still
from ledfx.network.streams import Streams
from ledfx.player.stage import Scene, Stage
from ledfx.player.timing import Timing
from tests.player.test_player import board


class DotSender(Source):
    """Sends a dot over a drifting grey, and notes whether the bus had only a part of the frame before."""

    def __init__(self, runtime, live, fps):
        self.runtime, self.fps, self.sent, self.in_part = runtime, fps, 0, []
        self.began_s = self.sent_s = runtime.clock.now()
        self.streams = Streams(runtime.layout.pixels, live, lambda: self.sent_s)
        scene = Scene(Still(black(len(runtime.layout.pixels))))
        self.shown = Stage(lambda: scene, live, len(runtime.layout.pixels), streams=self.streams)

    def frame(self, t):
        now_s = self.runtime.clock.now()
        while (due_s := self.began_s + self.sent / self.fps) <= now_s:
            self.sent_s, self.sent = due_s, self.sent + 1
            sender = self.streams.hear("ddp", None, "somewhere")
            self.streams.draw(sender, 0, bytes([100 + self.sent]) * self.streams.size)
            self.streams.draw(sender, 30 * self.sent, b"\xff" * 30)
            self.streams.present(sender)
        self.sent_s = now_s
        self.in_part.append(self.runtime.output.behind)
        return self.shown.frame(t)

    def next_change(self, t, on_chips=()):
        return min(self.shown.next_change(t), self.sent / self.fps)  # its next picture would wake the player


@pytest.mark.parametrize(("fps", "seconds", "in_part"), [(60, 0.6, True), (1, 5, False)])
def test_only_a_fast_stream_is_sent_in_parts(fps, seconds, in_part):
    with board("matrix-32x32") as runtime:
        player = runtime.player()
        sender = DotSender(runtime, player.live, fps)
        runtime.play(player, sender, Timing(duration_s=seconds))
    assert len(sender.in_part) >= 5
    assert set(sender.in_part[3:]) == {in_part}
