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
_PIXELS = 0.5  # To a tenth of a millimetre.


def draw(musicxml: bytes, *, title: str) -> bytes:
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
    for page in _pages(musicxml):
        picture = minidom.parseString(page).documentElement
        assert picture is not None
        picture.setAttribute("y", str(y))
        y += int(picture.getAttribute("height").removesuffix("px"))
        root.appendChild(document.importNode(picture, True))
    root.setAttribute("viewBox", f"0 0 {_WIDTH} {y}")
    root.setAttribute("width", str(round(_WIDTH * _PIXELS)))
    root.setAttribute("height", str(round(y * _PIXELS)))
    return document.toxml(encoding="UTF-8")


def _pages(musicxml: bytes) -> list[str]:
    """Verovio limits the height of a page, so a very long take has several."""
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit(False)
    # The default path to the fonts is set only in the thread that imported Verovio.
    toolkit.setResourcePath(str(files("verovio") / "data"))
    toolkit.setOptions(
        {
            "pageWidth": _WIDTH,
            "pageHeight": 60000,
            "adjustPageHeight": True,
            "pageMarginLeft": _MARGIN,
            "pageMarginRight": _MARGIN,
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
    page = re.sub(r"<style[^>]*>\s*@font-face.*?</style>", "", page, flags=re.DOTALL)
    return re.sub(r'font-family="Leipzig" font-size="\d+px"', 'font-size="500px"', page)
