"""The figures of a page, as images within it."""

import base64
import io
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from PIL import Image

from meanwise.base.stages import announce
from meanwise.figures.gallery import attempt, pixels
from meanwise.figures.plates import Plate, plates_of, repeated_by_effects

_DPI, _CSS_DPI = 150, 100
_ROOM = 2_200_000  # Characters for all the figures, which leaves a page under 3 MB.


@dataclass(frozen=True)
class Picture:
    """A PNG in base 64, and the size that it is shown at if there is room."""

    number: int
    title: str
    caption: str
    encoding: Future[str]
    size: tuple[int, int]

    @property
    def data(self) -> str:
        """The image, once it has been encoded."""
        return self.encoding.result()


def _encoded(image: Image.Image, room: int) -> str:
    """With a palette a figure looks the same in a third of the room. If need be it is coarser."""
    for coarseness in 1, 1.5, 2, 3, 4:
        size, file = (int(image.width / coarseness), int(image.height / coarseness)), io.BytesIO()
        own = image.resize(size, Image.Resampling.BOX)
        own.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(file, "png")
        if len(data := base64.b64encode(file.getvalue()).decode()) <= room:
            break
    return data


class Pictures:
    """Each figure of a result is drawn when its place is reached, and only once."""

    def __init__(self, result: Any) -> None:
        self.result, self.count, self.room = result, 0, _ROOM
        repeated = repeated_by_effects(result)
        self.left = {plate.name: plate for plate in plates_of(result) if plate.name not in repeated}
        # It packs each image in turn, while the next is drawn.
        self.packer = ThreadPoolExecutor(1, thread_name_prefix="meanwise-pictures")

    def take(self, names: Sequence[str]) -> list[Picture]:
        """The first of these that can be drawn; or with no names, all that are left."""
        pictures = []
        for name in names or list(self.left):
            if name in self.left and (picture := self._drawn(self.left.pop(name))) is not None:
                pictures.append(picture)
            if names and pictures:
                break
        return pictures

    def _drawn(self, plate: Plate) -> Picture | None:
        announce(f"Drawing figure {self.count + 1}")
        if (ax := attempt(plate, self.result)) is None:
            return None
        image = Image.fromarray(pixels(ax, _DPI))
        width, height = (side * _CSS_DPI // _DPI for side in image.size)
        caption, encoding = " ".join(plate.caption.split()), self.packer.submit(self._pack, image)
        self.count += 1
        return Picture(self.count, plate.title, caption, encoding, (width, height))

    def _pack(self, image: Image.Image) -> str:
        data = _encoded(image.convert("RGB"), self.room // 4)
        self.room -= len(data)
        return data
