"""Every check: `uv run nox`. Sessions run in the environment that uv made from the lock file."""

from pathlib import Path

import nox

nox.options.default_venv_backend = "none"
nox.options.sessions = ["lint", "types", "imports", "tests", "install"]

SOURCES = sorted(str(init.parent) for init in Path("packages").glob("**/src/*/__init__.py"))


@nox.session
def lint(session: nox.Session) -> None:
    """ruff, on all code."""
    session.run("ruff", "check")
    session.run("ruff", "format", "--check")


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
def docs(session: nox.Session) -> None:
    """Rewrites the generated pages."""
    session.run("python", "-m", "docs.generate")


@nox.session
def promise(session: nox.Session) -> None:
    """Adds what is new in the public interface to its snapshot. It never takes anything out."""
    session.run("python", "-m", "tests.compatibility.interface")


@nox.session
def benchmarks(session: nox.Session) -> None:
    """Speed and memory beside the peers. Names after -- choose some."""
    session.run("uv", "run", "--group", "benchmarks", "python", "-m", "benchmarks", *session.posargs)
