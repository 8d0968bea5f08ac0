"""Decodes audio files: with libsndfile, or FFmpeg for what that does not know."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from voxscore_bridge.recording import BLOCK, Recording
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.units import Floats

_CURE = "Give a recording such as WAV, FLAC, MP3, M4A or Ogg."
# MP3 is left to FFmpeg: libsndfile's decoder prints its complaints to the terminal.
_LIBSNDFILE = (b"RIFF", b"RF64", b"riff", b"fLaC", b"OggS", b"FORM", b"caff", b".snd")


def decode(path: Path, name: str) -> Recording:
    """The content decides the format, whatever the suffix. Messages call the file `name`."""
    with path.open("rb") as file:
        magic, declared = file.read(4), int.from_bytes(file.read(4), "little")
        file.seek(8 + declared + declared % 2)
        beyond = file.read(4096)
    # A recorder that died leaves a header that promises less than there is. Only tags may follow a whole WAV.
    unfinished = (
        magic == b"RIFF" and len(beyond) == 4096 and beyond[:3].upper() not in (b"ID3", b"LIS", b"APE")
    )
    recording = _with_libsndfile(path, name) if magic in _LIBSNDFILE and not unfinished else None
    return recording or _with_ffmpeg(path, name, {"ignore_length": "1"} if unfinished else {})


def _with_libsndfile(path: Path, name: str) -> Recording | None:
    @contextmanager
    def opened() -> Iterator[soundfile.SoundFile]:
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            yield sound

    def read() -> Iterator[Floats]:
        try:
            with opened() as sound:
                while len(block := sound.read(BLOCK, dtype="float32", always_2d=True)):
                    yield block
        except (soundfile.SoundFileError, OSError):
            raise _damaged(name) from None

    try:
        with opened() as sound:
            rate, channels, length = sound.samplerate, sound.channels, sound.frames
    except (soundfile.SoundFileError, OSError):
        return None
    # A stream that was written to a pipe has no length, which libsndfile gives as the largest number.
    return Recording(rate, channels, length / rate, read, name) if 0 < length < 2**62 else None


def _with_ffmpeg(path: Path, name: str, options: dict[str, str]) -> Recording:
    import av

    @contextmanager
    def opened() -> Iterator[Any]:
        # An open file and no protocols, so that neither a name nor a playlist can send FFmpeg elsewhere.
        settings = options | {"protocol_whitelist": "none"}
        with (
            path.open("rb") as file,
            av.open(file, "r", options=settings, metadata_errors="ignore") as container,
        ):
            yield container

    def read() -> Iterator[Floats]:
        # Packed, because PyAV cannot hand over more than seven planes.
        packed = av.AudioResampler("flt", layout, rate, frame_size=BLOCK)

        def converted(frame: av.AudioFrame | None) -> Iterator[Floats]:
            return (
                np.asarray(part.to_ndarray(), np.float32).reshape(part.samples, -1)
                for part in packed.resample(frame)
            )

        try:
            with opened() as container:
                for frame in container.decode(audio=0):
                    frame.pts = None
                    yield from converted(frame)
            yield from converted(None)
        except (av.FFmpegError, OSError, ValueError):
            raise _damaged(name) from None

    try:
        with opened() as container:
            if not container.streams.audio:
                raise VoxscoreError(f"{name} has no audio track. {_CURE}")
            first = next(container.decode(audio=0), None)
            duration_s = container.duration / av.time_base if container.duration else None
    except (av.FFmpegError, OSError, ValueError):
        raise VoxscoreError(f"{name} is not audio that can be read. {_CURE}") from None
    if first is None:
        raise VoxscoreError(f"{name} holds no samples. Record or export it again.")
    rate, layout = first.sample_rate, first.layout
    return Recording(rate, len(layout.channels), duration_s, read, name)


def _damaged(name: str) -> VoxscoreError:
    return VoxscoreError(f"{name} is damaged part of the way through. Export or copy it again.")
