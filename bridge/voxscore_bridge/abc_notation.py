"""Reads the notes of ABC tunes. music21 takes minutes over the Essen songs, and this seconds.

Ornaments, chord symbols and words are passed over, and a chord gives its highest note.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from voxscore_bridge.melody_limits import MOST_NOTES, at_most
from voxscore_bridge.tunes import Bar, MelodyNote, Tune

_FIFTHS = "FCGDAEB"
_MODES = {"m": 3, "min": 3, "aeo": 3, "dor": 2, "mix": 1, "phr": 4, "lyd": -1, "loc": 5}
_NOTE = re.compile(r"([_^=]{0,3})([A-Ga-gzx])([,']*)(\d*)(/*)(\d*)( ?-)?")
_TOKEN = re.compile(
    rf"""(?P<note>{_NOTE.pattern})
    | ^(?P<field>[A-Za-z+]:(?![|:]).*) | \[(?P<inline>[A-Za-z]:[^\[\]\n]*)\]
    | (?P<bar>:*\[?\|[|\]]*:*|::+)(?:\ *\[?(?<![ ])(?P<ending>\d))? | \[(?P<volta>\d)
    | \[(?P<chord>[^\[\]\n|]*)\](?P<times>\d*)(?P<halves>/*)(?P<over>\d*)(?P<tie>-?)
    | \((?P<tuplet>[2-9](?::\d?){{0,2}}) | (?P<broken>[<>]+) | [ZX](?P<bars>\d*) | (?P<slur>(?<=\))-)
    | "[^"\n]*" | ![^!\s|]*! | \+[^+\s|]*\+ | \{{[^{{}}\n]*\}} | %.*
    """.replace("( ?-)", r"(\ ?-)"),
    re.VERBOSE | re.MULTILINE,
)
# A blank line ends a tune, unless plain bars of music follow it.
_END = re.compile(r"\n[ \t]*\n(?!\s{0,99}+[A-Ga-gz\d_^=,'/ -]{0,999}+\|)")
_LONGEST_FIELD = 500
_MOST_TUNES = 20_000


class Sign(NamedTuple):
    """A note, or a rest where `midi` is None. `natural` is the white key that it is written on."""

    midi: int | None
    natural: int
    quarters: float
    tied: bool


@dataclass(slots=True)
class AbcBar:
    """`ending` is the number of the first or second ending that starts here."""

    meter: tuple[int, int] | None
    signs: list[Sign] = field(default_factory=list)
    opens_repeat: bool = False
    closes_repeat: bool = False
    ending: int = 0


@dataclass(slots=True)
class AbcTune:
    """`header` has the first value of each field. A bar line stands between each two bars of a voice."""

    header: dict[str, str]
    voices: dict[str, list[AbcBar]]


def signature(key: str) -> tuple[int, int] | None:
    """The sharps of a K: field, and how many fifths above their major tonic its own tonic is."""
    key = re.sub(r"^H(?![Pp])", "B", re.sub(r"^Es\b", "Eb", key.strip()))  # as Germans write them
    if not (found := re.match(r"([A-G])([#b]?) *([A-Za-z]*)", key)):
        return None
    mode = _MODES.get(found[3][:3].lower(), 0)
    return _FIFTHS.index(found[1]) - 1 + {"#": 7, "": 0, "b": -7}[found[2]] - mode, mode


def _ratio(text: str) -> tuple[int, int] | None:
    found = re.search(r"([1-9]\d*)\)?/([1-9]\d*)", text)
    return (int(found[1]), int(found[2])) if found else {"C": (4, 4), "C|": (2, 2)}.get(text)


def _multiple(times: str, halves: str, over: str) -> float:
    return int(times or 1) / (int(over) if halves and over and int(over) else 2 ** len(halves))


class _Voice:
    def __init__(self, like: "_Voice | None" = None) -> None:
        self.meter: tuple[int, int] | None = like.meter if like else None
        self.unit: float | None = like.unit if like else None
        self.key: dict[str, int] = like.key if like else {}
        self.bars = [AbcBar(self.meter)]
        self._altered: dict[int, int] = {}
        self._tuplet, self._tuplet_left, self._next = 1.0, 0, 1.0

    def set(self, name: str, value: str) -> None:
        if name == "M":
            self.meter = _ratio(value)
            if not self.bars[-1].signs:
                self.bars[-1].meter = self.meter
        elif name == "L" and (ratio := _ratio(value)):
            self.unit = 4 * ratio[0] / ratio[1]
        elif name == "K":
            if found := signature(value):
                self.key = {letter: (found[0] - i + 6) // 7 for i, letter in enumerate(_FIFTHS)}
            for sign, letter in re.findall(r"(?<!\S)([_^=]+)([A-Ga-g])", value):
                self.key = self.key | {letter.upper(): sign.count("^") - sign.count("_")}

    def sign(self, accidental: str, letter: str, octaves: str, *length_and_tie: str) -> Sign:
        times, halves, over, tie = length_and_tie
        self.unit = self.unit or (0.25 if self.meter and self.meter[0] / self.meter[1] < 0.75 else 0.5)
        quarters = self.unit * _multiple(times, halves, over)
        if letter in "zx":
            return Sign(None, 0, quarters, bool(tie))
        octave = 5 + letter.islower() + octaves.count("'") - octaves.count(",")
        natural = 12 * octave + "C D EF G A B".index(letter.upper())
        if accidental:
            self._altered[natural] = accidental.count("^") - accidental.count("_")
        return Sign(
            natural + self._altered.get(natural, self.key.get(letter.upper(), 0)),
            natural,
            quarters,
            bool(tie),
        )

    def add(self, sign: Sign) -> None:
        scale = self._next * (self._tuplet if self._tuplet_left > 0 else 1)
        self._next, self._tuplet_left = 1.0, self._tuplet_left - 1
        self.bars[-1].signs.append(sign if scale == 1 else sign._replace(quarters=sign.quarters * scale))

    def read(self, token: re.Match[str]) -> None:
        signs = self.bars[-1].signs
        if token["note"]:
            self.add(self.sign(*token.groups("")[1:8]))
        elif line := token["bar"]:
            self.bars[-1].closes_repeat = line.startswith(":")
            self.bars.append(AbcBar(self.meter, [], line.endswith(":"), False, int(token["ending"] or 0)))
            self._altered = {}
        elif token["volta"]:
            self.bars[-1].ending = int(token["volta"])
        elif chord := [self.sign(*note) for note in _NOTE.findall((token["chord"] or "")[:_LONGEST_FIELD])]:
            top = max(chord, key=lambda sign: sign.midi or 0)
            quarters = chord[0].quarters * _multiple(token["times"], token["halves"], token["over"])
            self.add(top._replace(quarters=quarters, tied=top.tied or bool(token["tie"])))
        elif token["tuplet"]:
            notes, time, count = (int(part or 0) for part in (token["tuplet"] + "::").split(":")[:3])
            compound = bool(self.meter and self.meter[0] in (6, 9, 12))
            usual = 3 if notes in (2, 4, 8) or (compound and notes % 3) else 2
            self._tuplet, self._tuplet_left = (time or usual) / notes, count or notes
        elif (broken := token["broken"]) and signs:
            short = 0.5 ** len(broken)
            before, self._next = (2 - short, short) if broken[0] == ">" else (short, 2 - short)
            signs[-1] = signs[-1]._replace(quarters=signs[-1].quarters * before)
        elif token["slur"] and signs:
            signs[-1] = signs[-1]._replace(tied=True)
        elif token["bars"] is not None:
            count, unit = self.meter or (4, 4)
            self.add(Sign(None, 0, 4 * count / unit * int(token["bars"] or 1), False))


def tunes(text: str) -> Iterator[AbcTune]:
    """Every tune of a file, with or without notes."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    at_most(text.count("\nX:"), _MOST_TUNES, "tunes")
    for part in re.split(r"^(?=X:)", text, flags=re.M)[1:] or [text]:
        header: dict[str, str] = {}
        voice = shared = _Voice()
        voices = {"": voice}
        key = re.search(r"^K:", part, flags=re.M)
        end = _END.search(part, key.end()) if key else None
        for count, token in enumerate(_TOKEN.finditer(part, 0, end.start() if end else len(part))):
            at_most(count, MOST_NOTES, "notes and signs in one tune")
            if given := token["field"] or token["inline"]:
                name, value = given[0], re.sub(r"(?<!\\)%.*", "", given[2:_LONGEST_FIELD]).strip()
                if name == "V" and "K" in header:
                    voice = voices.setdefault("".join(value.split()[:1]), _Voice(shared))
                header.setdefault(name, value)
                voice.set(name, value)
            elif "K" in header:
                voice.read(token)
        yield AbcTune(header, {name: v.bars for name, v in voices.items() if any(b.signs for b in v.bars)})


def _played(bars: list[AbcBar]) -> Iterator[int]:
    """The indices of the bars, with each repeat taken once."""
    start, first_ending = 0, None
    for i, bar in enumerate(bars):
        if bar.opens_repeat:
            start, first_ending = i, None
        if bar.ending == 1:
            first_ending = i
        yield i
        if bar.closes_repeat:
            yield from range(start, i + 1 if first_ending is None else first_ending)
            start, first_ending = i + 1, None


def parts(tune: AbcTune, number: int, *, repeats: bool) -> Iterator[Tune]:
    """Each voice, with its ties joined. `number` stands in for an X: field that gives none."""
    header = tune.header
    number = int(header["X"]) if re.fullmatch(r"[0-9]{1,9}", header.get("X", "")) else number
    sharps, mode = signature(header.get("K", "")) or (None, 0)
    marked = re.search(r"([1-9]\d*)/([1-9]\d*) *= *([1-9]\d*)", header.get("Q", ""))
    tempo_bpm = 4 * int(marked[1]) / int(marked[2]) * int(marked[3]) if marked else None
    for name, written in tune.voices.items():
        order = [written[i] for i in _played(written)] if repeats else written
        notes, bars = _laid_out([bar for bar in order if bar.signs], 60 / (tempo_bpm or 120))
        yield Tune(header.get("T", ""), notes, name, number, bars, sharps, mode == 3 or None, tempo_bpm)


def _laid_out(written: list[AbcBar], beat_s: float) -> tuple[tuple[MelodyNote, ...], tuple[Bar, ...]]:
    notes: list[MelodyNote] = []
    bars: list[Bar] = []
    now, tied, unfilled = 0.0, None, 0.0
    for bar in written:
        meter, length = bar.meter or (4, 4), sum(sign.quarters for sign in bar.signs)
        short = 4 * meter[0] / meter[1] - length
        if not bars:
            bars.append(Bar(0, -short, meter) if short > 1e-6 and len(written) > 1 else Bar(1, 0, meter))
        elif abs(length - unfilled) < 1e-6:  # the rest of a bar that a repeat sign divides
            unfilled = 0
        else:
            bars.append(Bar(bars[-1].number + 1, now, meter))
            unfilled = short
        for midi, natural, quarters, ties in bar.signs:
            start, now = now, now + quarters
            if midi is not None and quarters:
                if tied == natural and notes:
                    _, _, midi, start, *_ = notes.pop()
                notes.append(MelodyNote(start * beat_s, now * beat_s, midi, start, now - start))
            tied = natural if ties and midi is not None else None
    return tuple(notes), tuple(bars)
