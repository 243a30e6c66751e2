import _thread
import json
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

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
    refused: list[tuple[dict[str, Any], str]] = [
        ({"time": 1, "work": 5}, "`time` and `work`"),
        ({"work": 0}, "^`work`"),
        ({"seed": -1}, "^`seed`"),
        ({"threads": 0}, "^`threads`"),
        ({"reading": "bsfp"}, "(?s)^`reading`.*bfsp"),
        ({"parameters": {"hot": "very"}}, "^`parameters`"),
        ({"now": "noon"}, "^`now`"),
        ({"start": "tomorrow"}, "`start`"),
    ]
    for arguments, message in refused:
        with pytest.raises(ValueError, match=message) as raised:
            shoptune.solve(instance, **arguments)
        assert "help: " in str(raised.value) and "--" not in str(raised.value)


def test_a_name_that_looks_like_a_flag_stays_as_it_is() -> None:
    job = {"name": "--out", "times": [1]}
    with pytest.raises(ValueError, match=r"^instance: jobs.*`--out` is used twice"):
        shoptune.solve({"problem": "hybrid-flow-shop", "factories": [{"machines": [1]}], "jobs": [job, job]})


def test_notices_are_logged_once_also_when_reading_then_fails(caplog: pytest.LogCaptureFixture) -> None:
    Path("plant.yaml").write_text(
        "problem: hybrid-flow-shop\nunit: minutes\nstages: [Cut]\nfactories: [{name: N, machines: [1]}]\n"
        "columns: {job: Order, due: Due}"
    )
    Path("orders.csv").write_text("Order,Cut,Due\nA,5,2040-03-22\n")
    shoptune.solve("orders.csv", work=99)
    assert caplog.text.count("pass `start`, or put the date") == 1
    Path("orders.csv").write_text("Order,Cut,Due\nGröße,soon,\n", encoding="cp1252")
    with pytest.raises(ValueError, match="soon"):
        shoptune.solve("orders.csv", work=99)
    assert caplog.text.count("orders.csv is not UTF-8") == 1


def test_the_command_starts_its_own_workers() -> None:
    subprocess.run([COMMAND, "init"], check=True)
    tune = [COMMAND, "tune", "study.yaml", "--max-runs", "60", "--launcher", "env", "--jobs", "2", "--json"]
    assert json.loads(subprocess.check_output(tune))["runs"] > 0


def test_the_wheel_holds_its_types() -> None:
    package = Path(shoptune.__file__).parent
    assert (package / "py.typed").exists() and (package / "_native.pyi").exists()


def test_a_job_shop_is_solved_and_replanned_from_dicts() -> None:
    turning = {"name": "Turning", "times": {"Lathe": 20}, "needs": {"Ann": 1}}
    hardening = {"name": "Hardening", "modes": [{"machine": "Furnace", "time": 60}], "min_wait": 30}
    shop = {"problem": "job-shop", "machines": ["Lathe", "Furnace"], "resources": {"Ann": 1}}
    plan = shoptune.solve({**shop, "jobs": [{"name": "Shaft", "operations": [turning, hardening]}]}, work=9999)
    last = plan["operations"][1]
    assert (last["operation"], last["machine"], last["mode"], last["start"]) == (2, "Furnace", 1, 50)
    later = {**shop, "jobs": [{"name": "Shaft", "operations": [hardening]}]}
    assert shoptune.solve(later, work=9999, earlier=plan, now=25)["operations"][0]["start"] == 50
