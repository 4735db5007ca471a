"""What holds of any file. The examples are the same on every run."""

import mido
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tempotui.errors import UserError
from tempotui.files.midi.midi_performance import played, read_performance
from tempotui.files.onset_list import read_onset_list
from tools.fuzz.readers import READERS, attempt

seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
WORDS = [
    b"\n",
    b";",
    b",",
    b'"',
    b"-",
    b"[",
    b"nan",
    b"1e999",
    b"9" * 400,
    b"null",
    b"true",
    b"MTrk",
    b"\xff\x2f\0",
]
EDITS = st.tuples(st.floats(0, 1), st.integers(0, 6), st.binary(max_size=3) | st.sampled_from(WORDS))
SEVEN_BITS = st.integers(0, 127)
DELAYS = st.integers(0, 20_000)
CHANNELS = st.integers(0, 15)
MESSAGES = st.one_of(
    st.builds(
        mido.Message,
        st.sampled_from(["note_on", "note_off"]),
        note=SEVEN_BITS,
        velocity=SEVEN_BITS,
        channel=CHANNELS,
        time=DELAYS,
    ),
    st.builds(mido.Message, st.just("pitchwheel"), pitch=st.integers(-8192, 8191), time=DELAYS),
    st.builds(mido.Message, st.just("aftertouch"), value=SEVEN_BITS, time=DELAYS),
    st.builds(mido.Message, st.just("sysex"), data=st.lists(SEVEN_BITS, max_size=4), time=DELAYS),
    st.builds(mido.MetaMessage, st.just("set_tempo"), tempo=st.integers(1, 2**24 - 1), time=DELAYS),
    st.builds(mido.MetaMessage, st.just("text"), text=st.sampled_from(["", "MTrk", "\xff/\0"]), time=DELAYS),
)


@pytest.mark.parametrize("name", READERS)
def test_the_samples_that_are_damaged_here_are_sound(name):
    assert attempt(READERS[name], READERS[name].sample)


@pytest.mark.parametrize("name", READERS)
@seeded
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_a_damaged_file_gives_sound_values_or_a_short_message(name, edits):
    data = bytearray(READERS[name].sample)
    for place, length, new in edits:
        at = int(place * len(data))
        data[at : at + length] = new
    attempt(READERS[name], bytes(data))


def save(path, messages, division=480):
    first = mido.Message("note_on", note=60, channel=9)  # a drum, so that no other channel is its copy
    midi = mido.MidiFile(ticks_per_beat=division, tracks=[mido.MidiTrack([first, *messages])])
    midi.save(path)
    return midi


@seeded
@given(messages=st.lists(MESSAGES, max_size=20), division=st.integers(1, 2**15 - 1))
def test_a_sound_midi_file_reads_as_mido_reads_it(tmp_path, messages, division):
    midi = save(tmp_path / "a.mid", messages, division)
    time = 0.0
    expected = []
    for message in midi:
        time += message.time
        if message.is_meta:
            continue
        if event := played(pytest.approx(time, abs=1e-5), *message.bytes()[:3]):
            expected.append(event)
    assert read_performance(tmp_path / "a.mid", pytest.fail) == expected


@seeded
@given(messages=st.lists(MESSAGES, max_size=20), kept=st.floats(0, 1))
def test_a_midi_file_cut_anywhere_gives_its_beginning_and_says_so(tmp_path, messages, kept):
    path = tmp_path / "a.mid"
    save(path, messages)
    whole = read_performance(path, pytest.fail)
    warnings = []
    path.write_bytes(path.read_bytes()[: int(kept * (path.stat().st_size - 3))])
    try:
        part = read_performance(path, warnings.append)
    except UserError:
        assert path.stat().st_size < 26  # the first note's last byte
    else:
        assert (part, len(warnings)) == (whole[: len(part)], 1)


@seeded
@given(
    milliseconds=st.lists(st.integers(0, 10**7), min_size=1, max_size=8),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " ."]),
    title=st.sampled_from(["", "Blüs", "Take 3, at home"]),
    line_end=st.sampled_from(["\n", "\r", "\r\n", "\n\n"]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16", "cp1252", "mac-roman"]),
    case=st.sampled_from([str.lower, str.upper]),
)
def test_an_onset_list_is_the_same_in_any_dress(
    tmp_path, milliseconds, marks, title, line_end, encoding, case
):
    separator, point = marks
    rows = [f"{n}{separator}{ms // 1000}{point}{ms % 1000:03}" for n, ms in enumerate(milliseconds)]
    text = case(line_end.join([title, f"No{separator}Time (s)", *rows]))
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    times = [note.time for note in read_onset_list(tmp_path / "a.txt")]
    assert times == sorted(ms / 1000 for ms in milliseconds)
