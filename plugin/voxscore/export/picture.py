"""Draw MusicXML with Verovio."""

import re
import textwrap
from importlib.resources import files
from xml.dom import minidom

import verovio

_WIDTH = 2100  # A4, in tenths of a millimetre.
_MARGIN = 80
_TITLE_SIZE = 56
_TITLE_LINE = 72
_SINGER_SIZE = 38
_TALLEST = 60000  # Verovio allows no taller page, so a very long take has several.
_PIXELS = 0.5  # To a tenth of a millimetre.


def draw(musicxml: bytes, *, title: str, singer: str) -> bytes:
    """Return an SVG of the whole score under its title."""
    document = minidom.parseString('<svg xmlns="http://www.w3.org/2000/svg" version="1.1"/>')
    root = document.documentElement
    assert root is not None

    def add(tag: str, attributes: dict[str, object]) -> minidom.Element:
        element = root.appendChild(document.createElement(tag))
        for name, value in attributes.items():
            element.setAttribute(name, str(value))
        return element

    add("rect", {"width": "100%", "height": "100%", "fill": "white"})
    y = _MARGIN // 2
    for line in textwrap.wrap(title, 60 if title.isascii() else 34):
        y += _TITLE_LINE
        style = {"text-anchor": "middle", "font-family": "Times, serif", "font-size": _TITLE_SIZE}
        add("text", {"x": _WIDTH // 2, "y": y, **style}).appendChild(document.createTextNode(line))
    if singer:
        y += _TITLE_LINE
        style = {"text-anchor": "end", "font-family": "Times, serif", "font-size": _SINGER_SIZE}
        add("text", {"x": _WIDTH - _MARGIN, "y": y, **style}).appendChild(document.createTextNode(singer))
    for page in render(musicxml, height=_TALLEST):
        picture = minidom.parseString(page).documentElement
        assert picture is not None
        picture.setAttribute("y", str(y))
        y += int(picture.getAttribute("height").removesuffix("px"))
        root.appendChild(document.importNode(picture, True))
    root.setAttribute("viewBox", f"0 0 {_WIDTH} {y}")
    root.setAttribute("width", str(round(_WIDTH * _PIXELS)))
    root.setAttribute("height", str(round(y * _PIXELS)))
    return document.toxml(encoding="UTF-8")


def render(musicxml: bytes, *, height: int) -> list[str]:
    """An SVG for each page. A page is as wide as A4, and is cut off below its last line."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    # The default path to the fonts is set only in the thread that imported Verovio.
    toolkit.setResourcePath(str(files("verovio") / "data"))
    toolkit.setOptions(
        {
            "pageWidth": _WIDTH,
            "pageHeight": height,
            "adjustPageHeight": True,
            "pageMarginLeft": _MARGIN,
            "pageMarginRight": _MARGIN,
            "spacingSystem": 8,
            "minLastJustification": 0.6,
            "header": "none",
            "footer": "none",
            "xmlIdChecksum": True,
        }
    )
    if not toolkit.loadData(musicxml.decode()):
        raise RuntimeError("Verovio could not read the score")
    return [_plain_tempo(toolkit.renderToSVG(page + 1)) for page in range(toolkit.getPageCount())]


def _plain_tempo(page: str) -> str:
    """Write the tempo's note in Unicode, since many viewers ignore the embedded music font."""
    page = re.sub("\ueca5\\s*\uecb7", "\ueca5\uecb7", page)
    for private, public in (("\ueca3", "\U0001d15e"), ("\ueca5", "♩"), ("\ueca7", "♪"), ("\uecb7", ".")):
        page = page.replace(private, public)
    page = re.sub(r"> ?= ?(?=[\d<])", ">\xa0=\xa0", page)
    page = re.sub(r"<style[^>]*>\s*@font-face.*?</style>", "", page, flags=re.DOTALL)
    return re.sub(r'font-family="Leipzig" font-size="\d+px"', 'font-size="500px"', page)
