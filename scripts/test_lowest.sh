#!/usr/bin/env bash
# Runs the tests of the Python package with the lowest version of each dependency that pyproject.toml allows. Those
# that check only the numbers of the Rust solver are not repeated.
[[ -z ${FSLM_PROFILES:-} ]] || FSLM_PROFILES=$(realpath "$FSLM_PROFILES")
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

mapfile -t requirements < <(python -c '
import tomllib
with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
lowest = [requirement.replace(">=", "==") for requirement in project["dependencies"]]
tools = set(project["optional-dependencies"]["test"]) - {"mypy", "ruff"}
print(*lowest, *tools, sep="\n")')
python -m venv target/lowest
target/lowest/bin/pip install --quiet --no-compile "${requirements[@]}"
PYTHONPATH=$PWD/python PYTEST=target/lowest/bin/pytest python_tests -m "not numerical" tests/python
