import signal
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _hears_ctrl_c() -> None:
    """A script's background job ignores Ctrl-C, and the tests may be run as one."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
