"""Sliders that work on a static page: every frame is drawn beforehand."""

import base64
import io
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from lib.reports.html import Piece

_MOVE = (
    "const box = this.closest('.slider');"
    "box.querySelectorAll('img').forEach((image, i) => image.hidden = i != this.value);"
    "box.querySelector('output').value = box.querySelectorAll('img')[this.value].dataset.value;"
    "this.setAttribute('aria-valuetext', box.querySelector('output').value)"
)


def _picture(axes: Any) -> str:
    import matplotlib.pyplot as plt
    from PIL import Image

    full, small = io.BytesIO(), io.BytesIO()
    axes.figure.savefig(full, format="png")
    plt.close(axes.figure)
    Image.open(full).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE).save(small, "png")
    return "data:image/png;base64," + base64.b64encode(small.getvalue()).decode()


def slider(
    draw: Callable[[Any], Any],
    values: Sequence[Any],
    *,
    label: str,
    form: str,
    alt: str,
    start: int = 0,
) -> Piece:
    """A slider over the figures that ``draw(value)`` makes. It returns one of a figure's axes."""
    names = [escape(format(value, form)) for value in values]
    frames = "".join(
        f'<img src="{_picture(draw(value))}" alt="{escape(alt)}, at {name}" data-value="{name}"'
        f"{'' if index == start else ' hidden'}>"
        for index, (value, name) in enumerate(zip(values, names, strict=True))
    )
    control = (
        f'<label>{escape(label)} <input type="range" min="0" max="{len(values) - 1}" value="{start}" '
        f'autocomplete="off" oninput="{_MOVE}"></label> <output>{names[start]}</output>'
    )
    return Piece(f'<div class="slider"><p>{control}</p>{frames}</div>', f"[Slider: {alt}]")
