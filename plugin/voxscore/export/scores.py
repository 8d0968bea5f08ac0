"""Sheet music: MusicXML, compressed MusicXML, SVG and PDF."""

import io
import zipfile
from xml.etree import ElementTree

from voxscore.export.header import replace_header
from voxscore.export.text import printable
from voxscore.score_settings import ScoreSettings
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.rhythm.types import Melody

_CONTAINER = """<?xml version="1.0" encoding="UTF-8"?>
<container>
  <rootfiles>
    <rootfile full-path="score.musicxml" media-type="application/vnd.recordare.musicxml+xml"/>
  </rootfiles>
</container>
"""


def musicxml(melody: Melody, score: ScoreSettings) -> bytes:
    """MusicXML 4.0. The same melody gives the same bytes."""
    if not melody.notes:
        raise VoxscoreError("there are no notes to write a score of. Check that the recording has singing.")
    from music21.musicxml.m21ToXml import ScoreExporter

    from voxscore_scoring.notation.engrave import engrave

    engraved = engrave(melody, clef=score.clef, mark_doubtful=score.mark_doubtful)
    root = ScoreExporter(engraved, makeNotation=False).parse()
    replace_header(root, title=printable(score.title), singer=printable(score.singer))
    if melody.swing:
        _mark_swing(root)
    for element in root.iter():
        if element.tag in ("score-part", "part"):
            element.set("id", "P1")
        elif element.tag in ("score-instrument", "midi-instrument"):
            element.set("id", "P1-I1")
        elif element.tag in ("part-name", "part-abbreviation"):
            element.set("print-object", "no")
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"


def _mark_swing(root: ElementTree.Element) -> None:
    """In words only: MuseScore 3 calls a file invalid if it has MusicXML 4's <swing>."""
    direction = next(root.iter("direction"))
    words = ElementTree.Element("direction-type")
    ElementTree.SubElement(words, "words", {"font-weight": "bold"}).text = "Swing "
    direction.insert(0, words)


def mxl(melody: Melody, score: ScoreSettings) -> bytes:
    """MusicXML in its zip container."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content, compression in (
            ("mimetype", b"application/vnd.recordare.musicxml", zipfile.ZIP_STORED),
            ("META-INF/container.xml", _CONTAINER.encode(), zipfile.ZIP_DEFLATED),
            ("score.musicxml", musicxml(melody, score), zipfile.ZIP_DEFLATED),
        ):
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return file.getvalue()


def svg(melody: Melody, score: ScoreSettings) -> bytes:
    """One picture of the whole score, black on white, as wide as a page and as long as it takes."""
    from voxscore.export.picture import draw

    return draw(musicxml(melody, score), title=printable(score.title), singer=printable(score.singer))


def pdf(melody: Melody, score: ScoreSettings) -> bytes:
    """A4 pages to print."""
    from voxscore.export.pages import typeset

    return typeset(musicxml(melody, score), title=printable(score.title), singer=printable(score.singer))
