import _thread
import json
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import shoptune

COMMAND = str(Path(sys.executable).with_name("shoptune"))


@pytest.fixture
def instance() -> Path:
    sizes = ["--jobs", "60", "--stages", "5", "--factories", "2"]
    subprocess.run([COMMAND, "generate", "dhfsp-mt", *sizes, "--out", "shops"], check=True)
    return next(Path("shops").iterdir())


def test_a_path_and_a_dict_give_the_commands_schedule(instance: Path) -> None:
    printed = json.loads(subprocess.check_output([COMMAND, "solve", instance, "--work", "100000", "--json"]))
    for given in (instance, str(instance), json.loads(instance.read_text())):
        schedule = shoptune.solve(given, work=100_000)
        assert (schedule["objective"], schedule["operations"]) == (printed["objective"], printed["operations"])


def test_a_chain_of_replans_keeps_the_machine_of_an_order_that_has_left() -> None:
    dark = {"name": "A", "family": "dark", "times": [50], "due": 50}
    light = {"name": "B", "family": "light", "times": [10]}
    shop = {
        "problem": "hybrid-flow-shop",
        "objective": "weighted-tardiness",
        "factories": [{"machines": [1]}],
        "family_setups": {"families": ["dark", "light"], "between": [[[0, 30], [5, 0]]]},
    }
    plan = shoptune.solve({**shop, "jobs": [dark, light]}, work=9999)
    for now in (10, 55.5, 70):
        plan = shoptune.solve({**shop, "jobs": [light]}, work=9999, earlier=plan, now=now, out="plan")
        assert (plan["operations"][0]["start"], plan["measures"]["setup-time"]) == (80, 30)
    plan = shoptune.solve({**shop, "jobs": [light]}, work=9999, earlier="plan/instance.schedule.xlsx", now=75)
    assert plan["operations"][0]["start"] == 80
    with pytest.raises(ValueError, match=r"(?s)^earlier.*operations"):
        shoptune.solve({**shop, "jobs": [light]}, earlier={})


def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_search(instance: Path) -> None:
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        shoptune.solve(instance, time="1m")


def test_bad_input_names_the_argument_and_the_remedy(instance: Path) -> None:
    with pytest.raises(ValueError, match=r"(?s)missing\.json.*help: "):
        shoptune.solve("missing.json")
    with pytest.raises(ValueError, match=r"(?s)^instance.*help: "):
        shoptune.solve({"jobs": "none"})
    with pytest.raises(ValueError, match="time"):
        shoptune.solve(instance, time="soon")


def test_the_command_starts_its_own_workers() -> None:
    subprocess.run([COMMAND, "init"], check=True)
    tune = [COMMAND, "tune", "study.yaml", "--max-runs", "60", "--launcher", "env", "--jobs", "2", "--json"]
    assert json.loads(subprocess.check_output(tune))["runs"] > 0


def test_the_wheel_holds_its_types() -> None:
    package = Path(shoptune.__file__).parent
    assert (package / "py.typed").exists() and (package / "_native.pyi").exists()
