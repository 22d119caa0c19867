"""A map being drawn: shapes in metres become SVG paths, and labels keep clear of each other."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
import shapely

from wayscore.runtime.arrays import Floats, Objects

_LETTER_WIDTH = 0.58  # of the font's size, for a wide sans-serif
_LONGEST_LABEL = 34
_ALONG = (0.5, 0.35, 0.65, 0.2, 0.8, 0.0, 1.0)
_STRAIGHT = 0.94
_PIN_RADIUS = 9.0


class Label(NamedTuple):
    text: str
    style: str
    size: float
    x: float
    y: float
    degrees: float


class Dot(NamedTuple):
    style: str
    x: float
    y: float
    radius: float
    text: str = ""


class Pin(NamedTuple):
    """A number at `x`, `y`, with a line to what it numbers."""

    text: str
    target: str
    x: float
    y: float
    to_x: float
    to_y: float


@dataclass
class Canvas:
    """Its own units run right and down from the top left corner."""

    width: int
    height: int
    centre: Floats
    unit_m: float
    paths: list[tuple[str, str]] = field(default_factory=list)  # a style, and path data
    dots: list[Dot] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)
    _taken: list[shapely.Geometry] = field(default_factory=list)

    @classmethod
    def around(cls, shapes: Objects, width: int, height: int, *, least_m: float) -> Self:
        """Show the shapes with a margin, and at least `least_m` from left to right."""
        low, high = shapely.total_bounds(shapes).reshape(2, 2)
        unit_m = max(*((high - low) * 1.14 / [width, height]), least_m / width)
        canvas = cls(width, height, (low + high) / 2, unit_m)
        scale_end = canvas.scale[0] + 14
        canvas.reserve(shapely.box(0, height - 26, max(scale_end, 50), height))
        canvas.reserve(shapely.box(width - 26, 0, width, 36))
        return canvas

    @property
    def view(self) -> shapely.Polygon:
        """What it shows, in metres."""
        half = np.array([self.width, self.height]) * self.unit_m / 2
        return shapely.box(*(self.centre - half), *(self.centre + half))

    @property
    def scale(self) -> tuple[float, str]:
        """The length and the words of a scale bar."""
        most_m = self.width * self.unit_m / 4
        power = 10 ** np.floor(np.log10(most_m))
        length_m = max(step * power for step in (1, 2, 5) if step * power <= most_m)
        words = f"{length_m:g} m" if length_m < 1000 else f"{length_m / 1000:g} km"
        return round(length_m / self.unit_m, 1), words

    def place(self, shapes: Objects) -> Objects:
        middle, step = np.array([self.width, self.height]) / 2, [self.unit_m, -self.unit_m]
        return np.asarray(shapely.transform(shapes, lambda xy: (xy - self.centre) / step + middle))

    def draw(self, style: str, lines: Objects) -> None:
        placed = self._clipped(lines, -5)
        parts = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(placed)))
        corners, part = shapely.get_coordinates(shapely.simplify(parts, 0.3), return_index=True)
        moves = np.where(np.diff(part, prepend=-1) != 0, "M", " ")
        data = "".join(f"{m}{x:.1f} {y:.1f}" for m, (x, y) in zip(moves, corners, strict=True))
        if data:
            self.paths.append((style, data))

    def dot(self, style: str, point: shapely.Point, radius: float, text: str = "") -> None:
        at = self.place(np.array([point]))[0]
        self.dots.append(Dot(style, round(at.x, 1), round(at.y, 1), round(radius, 1), text))
        if text:
            self.reserve(at.buffer(radius))

    def reserve(self, area: shapely.Geometry) -> None:
        self._taken.append(area)

    def pin(self, text: str, target: str, point: shapely.Point) -> None:
        """Put a number as near to the point as there is room."""
        to = self.place(np.array([point]))[0]
        turns = np.radians(np.arange(-45, 315, 30))
        spots = [
            shapely.Point(to.x + away * np.cos(turn), to.y + away * np.sin(turn))
            for away in range(18, 130, 14)
            for turn in turns
        ]
        free = (spot for spot in spots if self._claim(spot.buffer(_PIN_RADIUS + 1, quad_segs=2)))
        at = next(free, to)
        self.pins.append(Pin(text, target, *(round(n, 1) for n in (at.x, at.y, to.x, to.y))))

    def label_point(
        self, text: str, style: str, size: float, point: shapely.Point, *, space: float = 1.0
    ) -> bool:
        """`space` is kept clear around it."""
        text, at = _shortened(text), self.place(np.array([point]))[0]
        half = _width(text, size) / 2
        for y in at.y + np.array([0, -1.4, 1.4]) * size:
            box = shapely.box(at.x - half, y - size / 2, at.x + half, y + size / 2)
            if self._claim(box, space):
                self.labels.append(Label(text, style, size, round(at.x, 1), round(y, 1), 0))
                return True
        return False

    def label_line(
        self, text: str, style: str, size: float, lines: Objects, *, beside: float = 0.0
    ) -> bool:
        """Write along a straight part of the lines, or so far `beside` it."""
        text = _shortened(text)
        width = _width(text, size)
        parts = shapely.get_parts(
            shapely.line_merge(shapely.multilinestrings(self._clipped(lines)))
        )
        for line in sorted(parts, key=lambda part: -part.length)[:3]:
            reach = min(width, line.length)
            for share in _ALONG if line.length >= width / 3 else ():
                start = share * (line.length - reach)
                ends = shapely.line_interpolate_point(line, [start, start + reach])
                first, last = sorted(shapely.get_coordinates(ends).tolist())
                step = np.subtract(last, first)
                if np.hypot(*step) < _STRAIGHT * reach:
                    continue
                step /= np.hypot(*step)
                for side in (beside, -beside) if beside else (0,):
                    middle = np.add(first, last) / 2 + side * step[::-1] * [1, -1]
                    axis = shapely.linestrings(
                        [middle - step * width / 2, middle + step * width / 2]
                    )
                    if self._claim(axis.buffer(size / 2, cap_style="flat")):
                        degrees = round(float(np.degrees(np.arctan2(step[1], step[0]))))
                        x, y = middle.round(1)
                        self.labels.append(Label(text, style, size, x, y, degrees))
                        return True
        return False

    def _clipped(self, lines: Objects, inset: float = 0.0) -> Objects:
        box = inset, inset, self.width - inset, self.height - inset
        parts = shapely.get_parts(shapely.clip_by_rect(self.place(lines), *box))
        return np.asarray(parts[shapely.length(parts) > 0])

    def _claim(self, area: shapely.Geometry, space: float = 1.0) -> bool:
        left, top, right, bottom = area.bounds
        is_inside = left >= 2 and top >= 2 and right <= self.width - 2 and bottom <= self.height - 2
        if not is_inside or shapely.dwithin(area, self._taken, space).any():
            return False
        self.reserve(area)
        return True


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"


def _width(text: str, size: float) -> float:
    return len(text) * size * _LETTER_WIDTH
