"""What `hexapod check` and `flash` say of a board's RAM is true of the emulated chip."""

import pytest

from emulator.ram_bench import Case, fits, measure
from hexapod_tools.board.fit import BLUETOOTH, NO_RADIO, STOCK_ROOM_KB, WIFI, Parts

STEP_KB = 5  # the figures are known to this


@pytest.mark.parametrize("parts, radio", STOCK_ROOM_KB, ids=lambda each: each.name)
def test_the_stock_image_has_the_room_that_is_said_and_no_more(parts, radio):
    room = STOCK_ROOM_KB[parts, radio]
    assert not room or fits(Case(parts, radio, room))
    assert not fits(Case(parts, radio, room + STEP_KB if room else radio.least_kb))


@pytest.mark.parametrize("native", [True, False], ids=["flash", "build"])
def test_the_plain_robot_on_the_stock_image_leaves_4_kb_beside_bluetooth(native):
    assert measure(Case(Parts.DIRECT, BLUETOOTH, 45, native=native)).system >= 4 * 1024


def test_with_no_radio_even_the_senses_fit_on_the_stock_image():
    assert fits(Case(Parts.SENSES, NO_RADIO, 0))


def test_an_unpacked_build_has_room_for_neither_a_radio_nor_the_senses():
    assert fits(Case(Parts.PCA9685, NO_RADIO, 0, packed=False))
    assert not fits(Case(Parts.DIRECT, BLUETOOTH, BLUETOOTH.least_kb, packed=False))
    assert not fits(Case(Parts.SENSES, NO_RADIO, 0, packed=False))


@pytest.mark.parametrize("radio, kb", [(BLUETOOTH, 55), (WIFI, 66)], ids=["Bluetooth", "Wi-Fi"])
def test_everything_fits_on_the_frozen_image(radio, kb):
    ram = measure(Case(Parts.SENSES, radio, kb, frozen=True))
    assert kb >= radio.most_kb and ram.live <= 75 * 1024 and ram.system >= 12 * 1024
