import os

os.environ |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), "1")

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")
settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """No test sees the user's settings or data, and none can reach beyond loopback."""
    for name in [
        name for name in os.environ if name.startswith(("HRMON_", "THINGSPEAK_", "MQTT_", "NO_COLOR", "FORCE_COLOR"))
    ]:
        monkeypatch.delenv(name)
    for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setenv("THINGSPEAK_URL", "http://127.0.0.1:0")
    monkeypatch.setenv("HRMON_PHONE__HOST", "127.0.0.1")
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/no-bus")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def trace(tmp_path):
    """Twenty seconds of a fingertip at 75 bpm."""
    from support.signals import write_trace

    return write_trace(tmp_path / "finger.csv")


@pytest.fixture(scope="session")
def face_video(tmp_path_factory):
    """Fourteen seconds of a face at 84 bpm."""
    from support.scenes import face_frames, write_video

    return write_video(tmp_path_factory.mktemp("video") / "face.avi", face_frames(84))
