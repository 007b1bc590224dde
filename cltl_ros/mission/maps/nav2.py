"""Nav2 maps: a YAML file beside an image, read as ``nav2_map_server`` reads them."""

from __future__ import annotations

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cltl_ros import spelling
from cltl_ros.errors import InputError, Problem
from cltl_ros.files import read_bytes, read_text
from cltl_ros.limits import MAX_MAP_BYTES, MAX_MISSION_BYTES, MAX_PIXELS
from cltl_ros.mission.document import read_document
from cltl_ros.mission.maps.raster import Raster
from cltl_ros.mission.values import Fields, Source, Value
from cltl_ros.mission.workspace import Floats, Mask

FREE, OCCUPIED, UNKNOWN = 0, 100, -1

_REQUIRED = ("image", "resolution", "origin", "free_thresh", "occupied_thresh")
_KEYS = (*_REQUIRED, "negate", "mode")
_FORMATS = ("PPM", "PNG", "BMP", "JPEG")
_SAVED_UNKNOWN = 205
"""The grey in which Nav2 saves unknown space."""


@dataclass(frozen=True, eq=False)
class Nav2Map:
    """What the map server would publish."""

    occupancy: NDArray[np.int8]
    """By ``[row, column]``, row 0 lowest: `FREE` up to `OCCUPIED`, or `UNKNOWN`."""
    resolution: float
    origin: tuple[float, float]
    yaw: float
    warnings: tuple[str, ...]

    def raster(self, blocked: Mask) -> Raster:
        return Raster(blocked, self.resolution, self.origin, self.yaw)


def read_nav2_map(path: Path) -> Nav2Map:
    """Read a map's YAML file and its image, or raise `InputError` with all that is wrong."""
    source = Source(path)
    root = read_document(read_text(path, MAX_MISSION_BYTES), source)
    for key, value in root.entries("the keys of a Nav2 map").items():
        meant = spelling.closest(key, _KEYS)
        if meant and meant not in root.entries():  # other tools' keys are let be, as Nav2 does
            value.complain(spelling.unknown("key", key, _KEYS))
    keys = root.fields(_KEYS, strict=False)
    image = keys.need("image", Value.file)
    resolution = keys.need("resolution", Value.positive)
    origin = keys.need("origin", lambda value: value.numbers("[x, y, yaw]", 3))
    rule = _read_rule(keys)
    source.raise_problems()
    assert image and resolution and origin

    levels, top, opaque = _read_image(image)
    occupancy = rule.occupancy(np.arange(top + 1) / top)[levels]
    if opaque is not None and rule.mode != "raw":
        occupancy[~opaque] = UNKNOWN
    if rule.mode == "trinary" and (occupancy[levels == top * _SAVED_UNKNOWN // 255] == FREE).any():
        keys["free_thresh"].warn(
            f"grey {_SAVED_UNKNOWN}, in which unknown space is saved, counts as free, as it does "
            "in Nav2; set free_thresh to 0.196 to keep robots out of it"
        )
    place = (origin[0], origin[1])
    return Nav2Map(occupancy[::-1], resolution, place, origin[2], tuple(source.warnings))


@dataclass(frozen=True)
class _Rule:
    mode: str
    negate: bool
    free: float
    occupied: float

    def occupancy(self, shade: Floats) -> NDArray[np.int8]:
        """Classify shades from 0 (black) to 1 (white)."""
        if self.mode == "raw":
            percent = np.round(shade * 255)
            return np.where(percent <= OCCUPIED, percent, UNKNOWN).astype(np.int8)
        p = np.round(shade if self.negate else 1 - shade, 12)
        scaled = np.rint((p - self.free) / max(self.occupied - self.free, 1e-9) * OCCUPIED)
        between = scaled if self.mode == "scale" else UNKNOWN
        cases = [p <= self.free, p >= self.occupied]
        return np.select(cases, [float(FREE), float(OCCUPIED)], between).astype(np.int8)


def _read_rule(keys: Fields) -> _Rule:
    free = keys.need("free_thresh", lambda value: value.number(0, 1))
    occupied = keys.need("occupied_thresh", lambda value: value.number(0, 1))
    if free is not None and occupied is not None and free > occupied:
        keys["free_thresh"].complain("it must not be above occupied_thresh")
    mode = keys.get("mode", lambda value: value.choice("trinary", "scale", "raw"), "trinary")
    return _Rule(mode, keys.get("negate", Value.flag, False), free or 0.0, occupied or 0.0)


def _read_image(path: Path) -> tuple[NDArray[np.uint16], int, Mask | None]:
    """Return each pixel's level, the level of white, and which pixels are opaque."""
    from PIL import Image, UnidentifiedImageError

    data = read_bytes(path, MAX_MAP_BYTES)
    too_large = InputError(Problem(f"over the limit of {MAX_PIXELS:,} pixels", str(path)))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
            if image.width * image.height > MAX_PIXELS:
                raise too_large
            if image.mode.startswith("I"):
                return np.asarray(image).astype(np.uint16), 65535, None
            if image.mode in ("1", "L") and "transparency" not in image.info:
                return np.asarray(image.convert("L"), dtype=np.uint16), 255, None
            pixels = np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError, EOFError, OverflowError) as error:
        unknown = isinstance(error, UnidentifiedImageError)
        cause = "not a PGM, PNG, BMP or JPEG image" if unknown else f"damaged image: {error}"
        raise InputError(Problem(cause, str(path))) from None
    return pixels[..., :3].sum(axis=-1, dtype=np.uint16), 3 * 255, pixels[..., 3] == 255
