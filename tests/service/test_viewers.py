import asyncio

from ledfx.service.http.websocket import Viewer


def test_a_stalled_viewer_gets_the_newest_frame_and_none_between():
    class Stalled:
        def __init__(self):
            self.sent, self.reading = [], asyncio.Event()

        async def send_frame(self, message, opcode):
            self.sent.append(message[0])
            await self.reading.wait()

    async def watch():
        viewer = Viewer(connection := Stalled())
        sending = asyncio.create_task(viewer.send_on())
        for number in range(100):
            viewer.offer("light", bytes([number]))
            await asyncio.sleep(0)
        connection.reading.set()
        await asyncio.sleep(0.01)
        sending.cancel()
        return connection.sent

    assert asyncio.run(watch()) == [0, 99]
