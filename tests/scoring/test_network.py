import numpy as np

from voxscore_scoring.network import dense, fresh_state, lstm, lstm_both_ways, sigmoid

rng = np.random.default_rng(0)
ROWS = rng.normal(size=(30, 7)).astype(np.float32)
SHAPES = {"weight": (7, 20), "feedback": (5, 20), "bias": (20,)}
WEIGHTS = {
    f"{layer}.{part}": rng.normal(size=shape).astype(np.float32)
    for layer in ("a", "a.back")
    for part, shape in SHAPES.items()
}


def textbook_lstm(rows, layer):
    hidden, cell, out = np.zeros(5), np.zeros(5), []
    for row in rows:
        gates = (
            row @ WEIGHTS[f"{layer}.weight"]
            + hidden @ WEIGHTS[f"{layer}.feedback"]
            + WEIGHTS[f"{layer}.bias"]
        )
        enter, keep, fresh, show = np.split(gates, 4)
        cell = sigmoid(2 * keep) * cell + sigmoid(2 * enter) * np.tanh(fresh)
        hidden = sigmoid(2 * show) * np.tanh(cell)
        out.append(hidden)
    return np.array(out)


def test_dense():
    np.testing.assert_allclose(
        dense(ROWS, WEIGHTS, "a"), ROWS @ WEIGHTS["a.weight"] + WEIGHTS["a.bias"], atol=1e-5
    )


def test_lstm_carries_its_state():
    state = fresh_state(WEIGHTS, "a")
    out = np.vstack([lstm(part, WEIGHTS, "a", state) for part in np.split(ROWS, 3)])
    np.testing.assert_allclose(out, textbook_lstm(ROWS, "a"), atol=2e-3)


def test_lstm_both_ways():
    expected = np.hstack([textbook_lstm(ROWS, "a"), textbook_lstm(ROWS[::-1], "a.back")[::-1]])
    np.testing.assert_allclose(lstm_both_ways(ROWS, WEIGHTS, "a"), expected, atol=2e-3)
