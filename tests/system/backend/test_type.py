# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""`transom type`. tests/input has the layouts."""

import signal

import pytest

from backend.vkb import ABSOLUTE, await_connections, events, in_order, listen_to, taps, vkb


@pytest.fixture
def keyboard(dom0, guest, daemon):
    with vkb(guest, ABSOLUTE):
        await_connections(dom0, guest)
        with listen_to(guest, "Keyboard") as evtest:
            yield evtest


def test_text_and_keys_are_typed_and_bad_text_is_not(dom0, keyboard):
    refusal = dom0.run("transom type guest", input="fine\nnaïve", check=False)
    assert refusal.returncode == 1 and "character 3 of line 2" in refusal.stderr

    dom0.run("transom type guest && transom type --layout de guest ü && "
             "transom type --keys guest ctrl+F1", input="abcdefghij\r\n")
    keyboard.expect(in_order(("KEY_LEFTCTRL", 0)))
    assert events(keyboard) == [
        *taps(*(f"KEY_{letter}" for letter in "ABCDEFGHIJ"), "KEY_ENTER", "KEY_LEFTBRACE"),
        ("KEY_LEFTCTRL", 1), *taps("KEY_F1"), ("KEY_LEFTCTRL", 0)]


@pytest.mark.full
@pytest.mark.parametrize("command, status, cause", [
    ("transom type", 2, "usage: transom type [OPTION]... GUEST [TEXT]"),
    ("transom type guest two words", 2, "usage:"),
    ("transom serve --keyboard-layout guest=klingon", 2, 'no keyboard layout "klingon"')])
def test_a_wrong_command_line_is_refused(dom0, command, status, cause):
    result = dom0.run(command, check=False)
    assert result.returncode == status and cause in result.stderr


@pytest.mark.full
def test_refusals_name_their_cause_and_an_interrupt_stops_the_typing(dom0, keyboard):
    for command, cause in [("transom type nobody a", 'no guest "nobody"'),
                           ("transom type --device 5 guest a", 'has no vkb "5"'),
                           ("transom type --keys guest Any", 'no key "Any"'),
                           (r"printf 'caf\351' | transom type guest", "byte 4 is not text"),
                           ("yes | transom type guest", "longer than 1048576 bytes")]:
        assert cause in dom0.run(command, check=False).stderr
    assert not events(keyboard)

    with dom0.start("exec transom type guest " + "x" * 20000) as typing:
        keyboard.expect(in_order(("KEY_X", 0)))
        typing.kill(signal.SIGTERM)
    dom0.run("transom type guest z")
    keyboard.expect(in_order(("KEY_Z", 0)))
    assert events(keyboard).count(("KEY_X", 1)) == events(keyboard).count(("KEY_X", 0)) < 4000
