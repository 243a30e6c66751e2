"""What users stored with a release opens whole."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import pytest

SAMPLE = Path(__file__).parents[2] / "tests/stored/v2/python"


@pytest.fixture
def tune() -> Any:  # noqa: ANN401
    shutil.copytree(SAMPLE, Path(), dirs_exist_ok=True)
    return runpy.run_path("peaks.py")["tune"]


def recorded(folder: str) -> set[tuple[str, ...]]:
    """Each run without its last column, which depends on the other runs."""
    return {tuple(line.split(",")[:-1]) for line in Path(folder, "runs.csv").read_text().splitlines()[1:]}


def test_a_study_of_format_2_reports_and_goes_on_with_all_its_runs(tune: Any) -> None:  # noqa: ANN401
    stored = recorded("out")
    Path("out/runs.csv").unlink()
    subprocess.run([sys.executable, "-m", "shoptune", "report", "out"], check=True)
    assert recorded("out") == stored and len(stored) == 60
    assert tune(60, out="out").summary["runs"] == 60
    extended = tune(120, out="out")
    assert stored < recorded("out") and extended.summary["runs"] > 100
    assert extended.best["pick"] is min


def test_what_the_release_did_not_record_is_named_once_and_checked_from_then_on(
    tune: Any,  # noqa: ANN401
    caplog: pytest.LogCaptureFixture,
) -> None:
    tune(90, out="out")
    assert "cannot tell" in caplog.text and "`goal`" in caplog.text
    assert "did not record all of the instance peak.txt" in caplog.text
    caplog.clear()
    tune(120, out="out")
    assert "cannot tell" not in caplog.text
    with pytest.raises(ValueError, match="`goal` changed"):
        tune(120, goal=8.0, out="out")


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="another Python compiles the function to other code")
def test_another_study_starts_from_its_runs(tune: Any, caplog: pytest.LogCaptureFixture) -> None:  # noqa: ANN401
    assert tune(20, out="other", start_from="out").summary["reused_runs"] == 60
    assert "cannot tell" in caplog.text
