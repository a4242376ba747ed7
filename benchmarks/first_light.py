"""CPU time from the start of `ledfx play FOLDER` to its end after one frame, for two large folders."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image


def photograph() -> Image.Image:
    """12 megapixels of waves and grain, which take about 3 MB as a JPEG."""
    y, x = np.ogrid[:3024, :4032]
    waves = np.stack(np.broadcast_arrays(x / 16 % 256, y / 12 % 256, 128 + 100 * np.sin(x / 50) * np.cos(y / 70)), 2)
    return Image.fromarray((waves + np.random.default_rng(0).normal(0, 5, (3024, 4032, 1))).clip(0, 255).astype("u1"))


def cpu_s(source: Path | str) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "ledfx", "play", source, "--layout", "matrix-32x32", "--sim", "--frames", "1"]
    subprocess.run(command, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> None:
    print(f"an effect, for comparison: {cpu_s('solid'):.2f} s")
    for image, suffix, count in ((photograph(), "jpg", 200), (Image.new("RGBA", (16, 16), "red"), "png", 5000)):
        with tempfile.TemporaryDirectory() as name:
            image.save(first := Path(name, f"0.{suffix}"), quality=90)
            for number in range(1, count):
                os.link(first, Path(name, f"{number}.{suffix}"))
            print(f"{count} files of {image.width}×{image.height}: {cpu_s(name):.2f} s")


if __name__ == "__main__":
    main()
