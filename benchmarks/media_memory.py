"""Peak memory and decoding speed for large media on a 32×32 matrix. Run: python benchmarks/media_memory.py"""

import re
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from io import BytesIO
from pathlib import Path

import numpy as np

from ledfx.model.pixels import Pixels
from ledfx.model.source import SourceContext
from ledfx.sources.media import open_media
from ledfx.sources.media.placement import Placement
from ledfx.sources.media.scaling import Scaler

WIDTH, HEIGHT = 1920, 1080
MATRIX = Pixels.at([(x, y) for y, x in np.ndindex(32, 32)])


def stripes(shift: int) -> np.ndarray:
    return (np.add.outer(np.arange(HEIGHT) // 60, np.arange(WIDTH) // 60) + 5 * shift).astype(np.uint8)


def write_gif(path: Path) -> None:
    """1,000 full-size frames with a transparent colour, so that each depends on all before it."""
    from PIL import Image

    files = []
    for shift in range(10):
        image = Image.fromarray(stripes(shift))
        image.putpalette(np.random.default_rng(0).bytes(768))
        image.save(file := BytesIO(), "GIF", duration=40, transparency=0, optimize=False, interlace=False)
        files.append(file.getvalue())
    header_bytes = 13 + 768
    path.write_bytes(files[0][:header_bytes] + b"".join(data[header_bytes:-1] for data in files) * 100 + b";")


def write_jpeg(path: Path) -> None:
    from PIL import Image

    Image.fromarray(stripes(0)).resize((9600, 7200)).convert("RGB").save(path)


def write_video(path: Path) -> None:
    import av

    with av.open(path, "w") as file:
        stream = file.add_stream("libx264", 25, {"preset": "ultrafast"}, width=WIDTH, height=HEIGHT)
        images = [av.VideoFrame.from_ndarray(stripes(n), "gray").reformat(format="yuv420p") for n in range(10)]
        for number in range(250):
            images[number % 10].pts = number
            file.mux(stream.encode(images[number % 10]))
        file.mux(stream.encode())


def measure(path: Path) -> None:
    start_s = time.process_time()
    media = open_media(path, SourceContext(MATRIX))
    report = [f"first frame {(time.process_time() - start_s) * 1000:.0f} ms"]
    times = np.arange(0, media.duration or 0, 0.04)
    for name in ("first pass", "second pass") if len(times) else ():
        start_s = time.process_time()
        for t in times:
            media.frame(float(t))
        report.append(f"{name} {(time.process_time() - start_s) * 1000 / len(times):.3f} ms a frame")
    peak_kib = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    print(f"{path.name}: peak {peak_kib * 1024 / 1e6:.0f} MB; CPU: {', '.join(report)}")


def main() -> None:
    scaler, raster = Scaler(MATRIX, WIDTH, HEIGHT, Placement()), np.dstack([stripes(n) for n in range(3)])
    start_s = time.process_time()
    for _ in range(100):
        scaler(raster)
    print(f"scaling 1080p RGB: {(time.process_time() - start_s) * 10:.1f} ms", flush=True)
    writers = {"1000-frames-1080p.gif": write_gif, "69-megapixels.jpg": write_jpeg}
    if find_spec("av"):
        writers["250-frames-1080p.mp4"] = write_video
    with tempfile.TemporaryDirectory() as folder:
        for name, write in writers.items():
            write(Path(folder, name))
            subprocess.run([sys.executable, __file__, Path(folder, name)], check=True)


if __name__ == "__main__":
    measure(Path(sys.argv[1])) if sys.argv[1:] else main()
