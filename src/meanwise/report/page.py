"""A document as HTML that needs no network and no script."""

import base64
import io
from functools import cache
from typing import Any

import jinja2

from meanwise.base.text import printable
from meanwise.report.document import BRIEF, PAGE, Document
from meanwise.version import __version__

_DPI = 130


@cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("meanwise.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    return environment.get_template(name)


def _figures(result: Any) -> list[dict[str, Any]]:
    from PIL import Image

    from meanwise.figures.gallery import drawn, pixels

    figures = []
    for plate, ax in drawn(result):
        # With a palette a figure looks the same, and takes a third of the room.
        image, small = Image.fromarray(pixels(ax, _DPI)).convert("RGB"), io.BytesIO()
        image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(small, "png")
        data = base64.b64encode(small.getvalue()).decode()
        caption = " ".join(plate.caption.split())
        figures.append({"title": plate.title, "caption": caption, "data": data, "size": image.size})
    return figures


def render_page(document: Document, result: Any) -> str:
    """The whole page."""
    passages = document.shown(PAGE)
    figures = _figures(result) if any(passage.kind == "figures" for passage in passages) else []
    return _template("page.html").render(
        title=document.title, passages=passages, figures=figures, version=__version__
    )


def render_fragment(document: Document) -> str:
    """The brief form, in the notebook's own style."""
    # The class names keep a notebook's MathJax from reading a label with dollar signs.
    body = _template("blocks.html").render(passages=document.shown(BRIEF), figures=[])
    return f'<div class="meanwise tex2jax_ignore mathjax_ignore">{body}</div>'
