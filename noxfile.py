"""Every check: `uv run --group dev nox`. Sessions run in the environment that uv made from the lock file."""

import sys
import tempfile
from pathlib import Path

import nox

nox.options.default_venv_backend = "none"
nox.options.sessions = ["lint", "types", "imports", "site", "tests", "install"]

SOURCES = sorted(str(init.parent) for init in Path("packages").glob("**/src/*/__init__.py"))


@nox.session
def lint(session: nox.Session) -> None:
    """ruff, on all code; and the workflow against GitHub's schema."""
    session.run("ruff", "check")
    session.run("ruff", "format", "--check")
    session.run("check-jsonschema", "--builtin-schema", "vendor.github-workflows", ".github/workflows/checks.yml")


@nox.session
def types(session: nox.Session) -> None:
    """mypy, on the source."""
    session.run("mypy", *SOURCES, "noxfile.py", "hatch_build.py")


@nox.session
def imports(session: nox.Session) -> None:
    """import-linter: imports go one way, and only through public modules."""
    session.run("lint-imports")


@nox.session
def tests(session: nox.Session) -> None:
    """pytest. Arguments after -- are passed on."""
    session.run("pytest", *(session.posargs or ["--numprocesses", "auto"]))


@nox.session
def quick(session: nox.Session) -> None:
    """Lint, types and all but the slow tests: the loop while you work."""
    for check in (lint, types, imports):
        check(session)
    session.run("pytest", "--numprocesses", "auto", "-m", "not install and not slow", *session.posargs)


@nox.session
def laws(session: nox.Session) -> None:
    """The laws on many more projects, and on every kind of kernel. After -- come a number of projects and a seed."""
    count, seed = [*session.posargs, *("200", "1")[len(session.posargs) :]]
    session.run("pytest", "--numprocesses", "auto", "tests/laws", env={"LAWS_PROJECTS": count, "LAWS_SEED": seed})


@nox.session
def install(session: nox.Session) -> None:
    """Installs from wheels and from a git URL, and runs the main job there."""
    session.run("pytest", "-m", "install", "--numprocesses", "auto", "tests/installation")


@nox.session
def lowest(session: nox.Session) -> None:
    """The quick tests and the app's pages, on the lowest version of each library that a package allows."""
    members = [word for source in SOURCES for word in ("--editable", str(Path(source).parent.parent))]
    with tempfile.TemporaryDirectory() as folder:
        environment, pins = Path(folder) / "env", Path(folder) / "pins.txt"
        install = ["uv", "pip", "install", "--quiet", "--python", str(environment)]
        session.run("uv", "venv", "--quiet", "--python", sys.executable, str(environment))
        session.run(*install, "--resolution", "lowest-direct", *members)
        with pins.open("w") as file:
            session.run(
                "uv", "pip", "freeze", "--quiet", "--exclude-editable", "--python", str(environment), stdout=file
            )
        session.run(*install, "--group", "dev", "--constraint", str(pins))
        pytest = [
            str(environment / ("Scripts" if sys.platform == "win32" else "bin") / "pytest"),
            "--numprocesses",
            "auto",
        ]
        pytest += ["-W", "ignore::DeprecationWarning"]  # old libraries use what their own dependencies now frown on
        pytest += ["--deselect", "tests/docs/test_docs.py::test_generated_pages_are_current"]  # the lock's made them
        for chosen in (
            [session.posargs] if session.posargs else [["tests/ui/test_pages.py"], ["-m", "not install and not slow"]]
        ):
            session.run(*pytest, *chosen)


@nox.session
def site(session: nox.Session) -> None:
    """Builds the manual as a site, in docs/_site. Any warning is an error."""
    session.run("sphinx-build", "--quiet", "--fail-on-warning", "--fresh-env", "docs", "docs/_site")


@nox.session
def docs(session: nox.Session) -> None:
    """Rewrites the generated pages, and the gallery's charts."""
    session.run("python", "-m", "docs.generate")


@nox.session
def promise(session: nox.Session) -> None:
    """Adds what is new in the public interface to its snapshot. It never takes anything out."""
    session.run("python", "-m", "tests.compatibility.interface")


@nox.session
def benchmarks(session: nox.Session) -> None:
    """Speed and memory beside the peers. Names after -- choose some."""
    session.run("uv", "run", "--group", "dev", "--group", "benchmarks", "python", "-m", "benchmarks", *session.posargs)
