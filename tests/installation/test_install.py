"""The main job, from installations outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.builders import ROOT

pytestmark = pytest.mark.install


def run(*command, cwd):
    environment = {key: value for key, value in os.environ.items() if key not in ("VIRTUAL_ENV", "PYTHONPATH")}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def tool(environment, name):
    return environment / ("Scripts" if os.name == "nt" else "bin") / name


def assert_main_job_runs(environment, cwd):
    found = json.loads(run(tool(environment, "sunvane"), "optimise", "example:clinic", "--json", cwd=cwd))
    assert found["best"]["reliability"]["unmet_fraction"] <= 0.001
    where = run(tool(environment, "python"), "-c", "import sunvane; print(sunvane.__file__)", cwd=cwd)
    assert str(environment) in where


@pytest.fixture(scope="module")
def wheels(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheels")
    run("uv", "build", "--all-packages", "--out-dir", folder, cwd=ROOT)
    return folder


def test_from_wheels_with_a_strangers_plugins(wheels, tmp_path):
    run("uv", "venv", "--python", sys.executable, "env", cwd=tmp_path)
    (root,) = wheels.glob("sunvane-*.whl")
    run("uv", "pip", "install", "--python", "env", "--find-links", wheels, root, cwd=tmp_path)
    assert_main_job_runs(tmp_path / "env", tmp_path)

    sunvane, kinds = tool(tmp_path / "env", "sunvane"), ["turbine", "battery", "device", "tariff", "optimiser"]
    guide = (ROOT / "docs/plugins.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"^```\w+\n# (\S+\.\w+)\n(.*?)^```", guide, re.DOTALL | re.MULTILINE):
        (tmp_path / "guide" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "guide" / name).write_text(content, encoding="utf-8")
    for kind in kinds:
        run(sunvane, "plugins", "new", f"my-{kind}", "--kind", kind, cwd=tmp_path)
    run("uv", "pip", "install", "--python", "env", "./guide", *(f"./my-{kind}[test]" for kind in kinds), cwd=tmp_path)
    for kind in kinds:
        run(tool(tmp_path / "env", "pytest"), cwd=tmp_path / f"my-{kind}")
    run(sunvane, "plugins", "check", "acme", cwd=tmp_path)
    design = json.loads(run(sunvane, "optimise", "guide", "--json", cwd=tmp_path))["best"]["design"]
    assert design["wind.mast.count"] > 0
    assert design["battery.bank.kwh"] > 0

    tanks = ["--set", "my_device.tanks = { kwh = { min = 0, max = 90, step = 30 }, kw = 10, cost = { capital = 20 } }"]
    found = run(sunvane, "optimise", "example:shop", *tanks, "--set", "battery.bank.kwh=0", "--json", cwd=tmp_path)
    assert json.loads(found)["best"]["energy"]["devices"]["my_device.tanks"]["totals"]["stack_hours"] > 0
    tanks = ["example:clinic", "--set", "my_device.tanks = { kwh = 60, kw = 10 }"]
    assert "stack hours" in run(sunvane, "risk", *tanks, "--set", "risk.replications=2", cwd=tmp_path).lower()
    run(sunvane, "report", *tanks, "--out", "report.html", cwd=tmp_path)
    assert "Flow battery, tanks" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_with_plain_pip_from_a_git_url(tmp_path):
    clone = tmp_path / "a clone"
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
    run("git", "init", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run("git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "-m", "Copy", cwd=clone)
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    run(tool(tmp_path / "env", "python"), "-m", "pip", "install", "--no-compile", f"git+{clone.as_uri()}", cwd=tmp_path)
    shutil.rmtree(clone)
    assert_main_job_runs(tmp_path / "env", tmp_path)
