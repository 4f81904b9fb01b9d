import os
import subprocess
from pathlib import Path

import pytest

import fslm

PROJECT = Path(__file__).resolve().parents[2]


@pytest.fixture
def run(tmp_path):
    """Runs a shipped configuration, or one that is given as text, and returns the result file."""

    def run(config, *arguments, name="result.h5", status=0, command="run"):
        path = PROJECT / "configs" / config if config.endswith(".toml") else tmp_path / "case.toml"
        if not config.endswith(".toml"):
            path.write_text(config)
        output = (
            ["--set", f"output.file={name}"] if command == "spod" else ["--output", tmp_path / name]
        )
        words = [PROJECT / "target/release/fslm", command, path, *output]
        done = subprocess.run([*words, *arguments], capture_output=True)
        assert done.returncode == status, done.stderr
        return tmp_path / name

    return run


@pytest.fixture(scope="session")
def project():
    return PROJECT


@pytest.fixture(scope="session")
def flow():
    return fslm.Flow.built_in(180)


@pytest.fixture
def published():
    if "FSLM_PROFILES" not in os.environ:
        pytest.skip("needs the published profiles in FSLM_PROFILES")
    return Path(os.environ["FSLM_PROFILES"]).resolve()
