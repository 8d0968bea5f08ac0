import pytest

from voxscore_presets.templates import load_note_values
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.rhythm.types import NoteValues


def test_the_default_template_is_the_decoders_default():
    assert load_note_values("Plain") == NoteValues()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_users_template_by_name_or_path(home, encoding):
    path = home / "note_values" / "Lilt.toml"
    path.parent.mkdir()
    path.write_bytes("# Léger\r\nversion = 1\r\nShortest = '8'\r\nswing = 0.6\r\n".encode(encoding))
    assert load_note_values("lilt") == load_note_values(str(path)) == NoteValues(shortest=8, swing=0.6)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("swing = 0,6", "line 1"),
        ("swing = 66", "0.5 to 0.75"),
        ("triplets = nan", "0 to 0.9"),
        ("shortest = 12", "4, 8, 16 or 32"),
        ("sving = 0.6", "sving"),
        ("version = 2", "Upgrade"),
        ("", "sets nothing"),
    ],
)
def test_a_bad_template_is_explained(tmp_path, text, complaint):
    (tmp_path / "t.toml").write_text(text)
    with pytest.raises(VoxscoreError, match=complaint):
        load_note_values(str(tmp_path / "t.toml"))


def test_an_unknown_name_lists_the_known():
    with pytest.raises(VoxscoreError, match="straight, swing, triplet"):
        load_note_values("polka")
