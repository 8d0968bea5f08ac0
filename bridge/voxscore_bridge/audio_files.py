"""Reads recordings a block at a time: through libsndfile, or FFmpeg for what that does not know."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.units import Floats

AUDIO_SUFFIXES = (
    *(".wav", ".flac", ".mp3", ".m4a", ".mp4", ".aac", ".ogg", ".oga", ".opus", ".aif", ".aiff", ".caf"),
    *(".webm", ".wma", ".amr", ".3gp", ".mov", ".au", ".w64"),
)

_BLOCK = 65_536
_SURVEY_S = 30  # of sound, from which the mix of channels is chosen
_CURE = "Give a recording such as WAV, FLAC, MP3, M4A or Ogg."


@dataclass(frozen=True, slots=True)
class Recording:
    """`read` yields blocks of shape (samples, channels), from the start each time it is called."""

    sample_rate: int
    channels: int
    duration_s: float | None
    read: Callable[[], Iterator[Floats]]

    def mono(self) -> Iterator[Floats]:
        if self.channels == 1:
            return (block[:, 0] for block in self.read())
        gains = self._gains()
        return (np.nan_to_num(block, posinf=0, neginf=0) @ gains for block in self.read())

    def _gains(self) -> Floats:
        """Average the channels that are within 10 dB of the loudest, turning over those out of phase."""
        products, heard = np.zeros((self.channels, self.channels)), 0
        for block in self.read():
            finite = np.nan_to_num(block.astype(float), posinf=0, neginf=0)
            products += finite.T @ finite
            heard += len(block) if np.abs(finite).max(initial=0) > 1e-3 else 0
            if heard > _SURVEY_S * self.sample_rate:
                break
        power = products.diagonal()
        gains = (power >= 0.1 * power.max()) * np.where(products[power.argmax()] < 0, -1, 1)
        return (gains / np.abs(gains).sum()).astype(np.float32)


def from_array(samples: Floats, sample_rate: int) -> Recording:
    """Wrap samples of shape (samples, channels)."""

    def read() -> Iterator[Floats]:
        return (samples[i : i + _BLOCK] for i in range(0, len(samples), _BLOCK))

    return Recording(sample_rate, samples.shape[1], len(samples) / sample_rate, read)


def open_recording(path: Path) -> Recording:
    try:
        with path.open("rb") as file:
            empty = not file.read(1)
    except FileNotFoundError:
        raise VoxscoreError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        cure = (
            f"Name the recordings in it, as in {path / '*.wav'}"
            if path.is_dir()
            else "Check its permissions."
        )
        raise VoxscoreError(f"cannot read {path}: {error.strerror}. {cure}") from None
    if empty:
        raise VoxscoreError(f"{path} is empty (0 bytes). Record or copy it again.")
    return _with_libsndfile(path) or _with_ffmpeg(path)


def _with_libsndfile(path: Path) -> Recording | None:
    def read() -> Iterator[Floats]:
        try:
            with path.open("rb") as file, soundfile.SoundFile(file.fileno(), closefd=False) as sound:
                while len(block := sound.read(_BLOCK, dtype="float32", always_2d=True)):
                    yield block
        except soundfile.SoundFileError as error:
            raise VoxscoreError(f"{path} is damaged: {error} Export or copy it again.") from None

    with path.open("rb") as file:
        # MP3 is left to FFmpeg: libsndfile's decoder prints its complaints to the terminal.
        if file.read(4) not in (b"RIFF", b"RF64", b"riff", b"fLaC", b"OggS", b"FORM", b"caff", b".snd"):
            return None
    try:
        with path.open("rb") as file, soundfile.SoundFile(file.fileno(), closefd=False) as sound:
            rate, channels, length = sound.samplerate, sound.channels, sound.frames
    except (soundfile.SoundFileError, OSError):
        return None
    return Recording(rate, channels, length / rate, read) if length else None


def _with_ffmpeg(path: Path) -> Recording:
    import av

    # An open file and no protocols, so that neither a name nor a playlist can send FFmpeg elsewhere.
    options = {"protocol_whitelist": "none"}

    def read() -> Iterator[Floats]:
        planar = av.AudioResampler("fltp", layout, rate, frame_size=_BLOCK)
        try:
            with (
                path.open("rb") as file,
                av.open(file, "r", options=options, metadata_errors="ignore") as container,
            ):
                for frame in container.decode(audio=0):
                    frame.pts = None
                    yield from (
                        np.asarray(part.to_ndarray().T, np.float32) for part in planar.resample(frame)
                    )
            yield from (np.asarray(part.to_ndarray().T, np.float32) for part in planar.resample(None))
        except (av.FFmpegError, ValueError):
            raise VoxscoreError(
                f"{path} is damaged part of the way through. Export or copy it again."
            ) from None

    try:
        with (
            path.open("rb") as file,
            av.open(file, "r", options=options, metadata_errors="ignore") as container,
        ):
            if not container.streams.audio:
                raise VoxscoreError(f"{path} has no audio track. {_CURE}")
            first = next(container.decode(audio=0), None)
            duration_s = container.duration / av.time_base if container.duration else None
    except (av.FFmpegError, OSError, ValueError):
        raise VoxscoreError(f"{path} is not audio that can be read. {_CURE}") from None
    if first is None:
        raise VoxscoreError(f"{path} holds no samples. Record or export it again.")
    rate, layout = first.sample_rate, first.layout
    return Recording(rate, len(layout.channels), duration_s, read)
