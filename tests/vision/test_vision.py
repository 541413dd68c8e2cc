"""From frames to readings."""

import cv2
import numpy as np
import pytest

from hrmon import Status
from hrmon.errors import SourceError
from hrmon.model.samples import Frame
from hrmon.vision import detect
from support.scenes import face_frames, finger_frames, stranger_frames, wall_frames, watch
from support.signals import assert_reads, configured, rates


def swaying(t):
    return 8 * np.sin(2 * np.pi * 0.9 * t)


def flickering(t):
    return 0.02 * np.sin(2 * np.pi * 1.7 * t)


@pytest.mark.parametrize(
    "scene", [{"shift": swaying}, {"light": flickering}, {"tilt": 20}, {"tilt": -20}, {"light": lambda _: -0.75}]
)
def test_a_face_is_read_while_it_sways_flickers_tilts_or_is_dim(scene):
    assert_reads(watch(face_frames(76, **scene), configured()), 76)


@pytest.mark.parametrize("scene", [{}, {"shift": swaying}, {"light": flickering}])
def test_a_photograph_gets_no_rate(scene):
    readings = watch(face_frames(0, 16, **scene), configured(estimator="all"))
    assert rates(readings) == []
    assert Status.NO_FACE not in {reading.status for reading in readings}


def test_a_covered_lens_is_told_from_a_face():
    assert_reads(watch(finger_frames(64), configured(estimator="fingertip-red")), 64)


def test_a_fixed_mode_looks_for_nothing_else():
    assert watch(face_frames(70, 2), configured(mode="finger"))[-1].status is Status.NO_FINGER
    assert watch(finger_frames(70, 2), configured(mode="face"))[-1].status is Status.NO_FACE


def hand(frame):
    image = frame.image.copy()
    return cv2.ellipse(image, (int(260 * (frame.t - 11)), 120), (70, 150), 10, 0, 360, (135, 150, 190), -1)


@pytest.mark.parametrize(
    ("until", "hide"),
    [(11.04, lambda frame: 0 * frame.image), (12.3, hand), (14, lambda _: wall_frames(1)[0].image), (13, None)],
    ids=["a lost frame", "a hand", "a glance away", "a stalled call"],
)
def test_the_reading_is_back_within_two_seconds_of_the_face(until, hide):
    frames = [
        Frame(frame.t, hide(frame)) if 11 < frame.t < until else frame
        for frame in face_frames(76, 17)
        if hide or not 11 < frame.t < until
    ]
    readings = watch(frames, configured())
    assert_reads(readings, 76, since=until + 2, share=1)
    assert Status.WARMING_UP not in {reading.status for reading in readings[10:]}
    assert [reading.bpm for reading in readings if 12 < reading.t < until] in ([], [None])


@pytest.mark.parametrize("gap", [0, 2])
def test_somebody_else_never_gets_the_old_rate(gap):
    frames = [*face_frames(65, 10), *wall_frames(gap, start=10), *stranger_frames(105, 12, start=10 + gap)]
    readings = watch(frames, configured())
    assert readings[9].bpm == pytest.approx(65, abs=3)
    assert_reads(readings[10:], 105, since=20 + gap)
    assert "somebody else" in readings[13].hint


@pytest.mark.parametrize("bpm", [88, 105])  # the lamp is at 102
def test_a_flickering_lamp_beside_the_pulse_neither_gives_a_rate_nor_takes_it_nor_moves_it(bpm):
    assert_reads(watch(face_frames(bpm, light=flickering, strength=0.001), configured()), bpm)


@pytest.mark.parametrize(
    ("scene", "zoom", "advice"), [({"light": flickering}, 1, "flickers"), ({}, 0.5, "small in the picture")]
)
def test_the_hint_names_the_obstacle(scene, zoom, advice):
    frames = (Frame(f.t, cv2.resize(f.image, None, fx=zoom, fy=zoom)) for f in face_frames(0, 11, **scene))
    assert advice in watch(frames, configured())[-1].hint


def test_numbers_stay_with_people_as_they_move_and_leave():
    def frames():
        pairs = zip(face_frames(62, 17, shift=lambda t: 3 * t), face_frames(98, 17, shift=swaying), strict=True)
        for (left, right), wall in zip(pairs, wall_frames(18), strict=False):
            yield Frame(left.t, np.hstack([left.image if left.t < 13 else wall.image, right.image]))

    readings = watch(frames(), configured(faces=2))
    first, second = ([reading for reading in readings if reading.subject == subject] for subject in (1, 2))
    assert_reads(first[:12], 62)
    assert rates(first, since=14) == []
    assert_reads(second, 98)


def test_a_grey_picture_is_read_or_explained():
    def grey(bpm):
        for frame in face_frames(bpm):
            yield Frame(frame.t, cv2.cvtColor(cv2.cvtColor(frame.image, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR))

    assert_reads(watch(grey(80), configured()), 80)
    assert "no colour" in watch(grey(0), configured())[-1].hint


def test_an_overwritten_opencv_says_how_to_mend_it(monkeypatch):
    monkeypatch.delattr(cv2, "CascadeClassifier")
    with pytest.raises(SourceError, match=r"pip uninstall .* pip install .*opencv-contrib-python-headless"):
        detect._load_cascade()


@pytest.mark.parametrize("quarters", [1, 2, 3])
def test_a_camera_on_its_side_or_upside_down_is_found_out(quarters):
    frames = (Frame(frame.t, np.rot90(frame.image, quarters).copy()) for frame in face_frames(76, 12))
    assert_reads(watch(frames, configured()), 76)


def test_a_patch_of_skin_is_suggested_and_read_behind_the_gate():
    def forehead(bpm):
        return (Frame(frame.t, frame.image[62:86, 136:190]) for frame in face_frames(bpm))

    assert "--mode skin" in watch(forehead(76), configured(mode="face"))[-1].hint
    assert_reads(watch(forehead(76), configured(mode="skin")), 76)
    assert rates(watch(forehead(0), configured(mode="skin"))) == []
