"""Text that every format can hold."""

import re
import unicodedata


def printable(text: str | None) -> str:
    """Make one line of any text, even of a file name with control codes or undecodable bytes."""
    line = " ".join(unicodedata.normalize("NFC", text or "").split())
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", line)
