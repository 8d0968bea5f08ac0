from contextlib import closing

import numpy as np
import pytest

from voxscore_bridge.pyo_server import Device, ManualInput, choose_device
from voxscore_scoring.errors import VoxscoreError

DEVICES = [Device(0, "USB Audio CODEC", 48_000, 2, False), Device(3, "Built-in", 44_100, 1, True)]


@pytest.mark.parametrize("block_size", [64, 256, 1000])
def test_each_block_arrives_unchanged_and_at_once(block_size):
    audio, heard = np.random.default_rng(0).uniform(-1, 1, 3 * block_size).astype(np.float32), []
    with closing(ManualInput(44_100, block_size)) as server:
        server.start(lambda block: heard.append(block.copy()))
        server.feed(audio)
    np.testing.assert_array_equal(np.concatenate(heard), audio)


def test_a_fault_in_the_callback_is_not_swallowed():
    with closing(ManualInput(48_000)) as server:
        server.start(lambda block: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            server.feed(np.zeros(256))


@pytest.mark.parametrize(("wanted", "number"), [(None, 3), ("0", 0), ("usb", 0), ("Built-in", 3)])
def test_a_device_is_chosen_by_number_or_name(wanted, number):
    assert choose_device(DEVICES, wanted, 1).number == number


@pytest.mark.parametrize(
    ("wanted", "channel", "message"),
    [("1", 1, "Inputs: 0: USB Audio CODEC, 3: Built-in"), ("usb", 3, "Choose from 1 to 2")],
)
def test_a_wrong_choice_gives_the_right_ones(wanted, channel, message):
    with pytest.raises(VoxscoreError, match=message):
        choose_device(DEVICES, wanted, channel)
