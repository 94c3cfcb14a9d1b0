"""The two ways to install: Blender's zip, and pip."""

import os
import re
import subprocess
import sys
import tomllib
import zipfile

import pytest

from tests.support.archive import build, package
from tests.support.paths import CHECKOUT

SHIPPED = (
    *("bake", "demos", "export", "gpu_shaders", "host", "lighting", "materials", "nodes"),
    *("operators", "panels", "viewport"),
)


def source_files():
    """What the add-on needs at run time."""
    inside = (p for name in SHIPPED for p in (CHECKOUT / name).rglob("*"))
    paths = (*CHECKOUT.glob("*.py"), CHECKOUT / "blender_manifest.toml", *inside)
    return {
        path.relative_to(CHECKOUT).as_posix()
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts
    }


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist"))


def test_blender_validates_the_zip_and_would_refuse_a_broken_one(archive, tmp_path):
    assert package(archive).returncode == 0
    with zipfile.ZipFile(archive) as good, zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad:
        bad.writestr("__init__.py", "")
        bad.writestr(
            "blender_manifest.toml", good.read("blender_manifest.toml").replace(b"id =", b"x =")
        )
    assert package(tmp_path / "bad.zip").returncode != 0


def test_zip_holds_the_source_and_the_licence_and_nothing_else(archive):
    with zipfile.ZipFile(archive) as opened:
        names = {name for name in opened.namelist() if not name.endswith("/")}
    assert names == source_files() - {"cli.py"} | {"LICENSE", "CHANGELOG.md"}


def test_the_zips_changelog_starts_with_its_version_and_links_to_no_file(archive):
    with zipfile.ZipFile(archive) as opened:
        version = tomllib.loads(opened.read("blender_manifest.toml").decode())["version"]
        changes = opened.read("CHANGELOG.md").decode()
    assert re.findall(r"^## (?!Unreleased)(.*)", changes, re.MULTILINE)[0] == version
    assert "](" not in changes


@pytest.mark.slow(each_version=True)
def test_zip_installs_into_a_scratch_profile_and_draws_a_demo(archive, tmp_path):
    script = "import sys, tools.demo; sys.exit(tools.demo.main(sys.argv[2:], sys.argv[1]))"
    arguments = ("raindrops", "--size", "32x20", "--samples", "1", "--output", tmp_path)
    run(sys.executable, "-c", script, archive, *arguments, cwd=CHECKOUT)
    assert (tmp_path / "raindrops.png").stat().st_size > 500


@pytest.mark.slow(each_version=True)
def test_pip_installs_the_package_and_its_command_from_a_git_url(tmp_path):
    repository, target = tmp_path / "any name", tmp_path / "site"
    run("git", "init", "--quiet", repository)
    git = ("git", "--git-dir", repository / ".git", "-c", "user.name=t", "-c", "user.email=t@t")
    run(*git, "--work-tree", CHECKOUT, "add", "--all", cwd=CHECKOUT)
    run(
        *git,
        "-c",
        "commit.gpgsign=false",
        "commit",
        "--quiet",
        "--no-verify",
        "-m",
        "All",
        cwd=repository,
    )
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--no-compile")
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        *offline,
        "--target",
        target,
        f"git+{repository.as_uri()}",
    )

    installed = target / "thick_surfaces"
    files = {p.relative_to(installed).as_posix() for p in installed.rglob("*") if p.is_file()}
    assert files == source_files()
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(target)}}
    where = run(sys.executable, "-c", "import thick_surfaces as t; print(t.__file__)", **options)
    assert where.strip() == str(installed / "__init__.py")
    assert "bake" in run(target / "bin" / "thick-surfaces", "--help", **options)
