"""What the lock file installs, here and on the systems that the tests have not run on."""

import os
import subprocess

import pytest

from tests.builders import ROOT

pytestmark = pytest.mark.install


def would_install(folder, *options):
    command = ["uv", "sync", "--frozen", "--dry-run", "--no-install-workspace", *options]
    environment = os.environ | {"UV_PROJECT_ENVIRONMENT": str(folder / "none"), "NO_COLOR": "1"}
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("system", ["x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-apple-darwin"])
def test_it_has_wheels_for(system, tmp_path):
    done = would_install(tmp_path, "--no-build", "--python-platform", system, "--group", "dev")
    assert done.returncode == 0, done.stderr
    assert "+ numba==" in done.stderr


def test_windows_on_arm_still_lacks_wheels_as_the_manual_says(tmp_path):
    assert "--no-build" in would_install(tmp_path, "--no-build", "--python-platform", "aarch64-pc-windows-msvc").stderr


def test_the_main_job_installs_no_tool_of_the_tests(tmp_path):
    listed = would_install(tmp_path).stderr
    assert "+ numba==" in listed
    assert [
        name for name in ("playwright", "mypy", "nrel-pysam", "pytest", "distributed") if f"+ {name}==" in listed
    ] == []
