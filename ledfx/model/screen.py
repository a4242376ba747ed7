"""The screen, as a source sees it."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Screenshot: TypeAlias = NDArray[np.uint8]
"""Shape (height, width, 3), in sRGB: the screen stretched to `WIDTH` by `HEIGHT`, or a part of that."""

WIDTH, HEIGHT = 160, 90
FPS = 20
