"""The manual's Python and the scripts do what is said of them."""

import ast
import graphlib
import os
import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import fslm
import manual

pytestmark = pytest.mark.filterwarnings("ignore:the profile at:fslm.FslmWarning")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with matplotlib.rc_context():
        yield


def execute(path):
    manual.run(path.read_text(), names := {})
    return names


def test_the_readme(project, monkeypatch):
    folders = [project / "target/release", project / ".venv/bin"]
    monkeypatch.setenv("PATH", os.pathsep.join(map(str, folders)), prepend=os.pathsep)
    assert execute(project / "README.md")["data"].status == 1 and Path("streak.png").exists()
    assert list(Path("result_figures").glob("*.png"))


def test_the_page_on_python(project):
    names = execute(project / "docs/python.md")
    assert names["compared"].fslm_collinearity > 0.95 and Path("trend.png").exists()


def test_the_response_on_the_operators_page_is_that_of_its_matrices(project):
    names = execute(project / "docs/operator.md")
    found, expected = names["operator"].velocity(names["q"], names["y"]), names["response"].velocity
    assert abs(found - expected).max() < 1e-3 * abs(expected).max()


def test_a_failing_block_fails_the_manual():
    with pytest.raises(RuntimeError, match="false"):
        manual.run("```sh\nfalse\ntrue\n```\n", {})


def script(project, name, *arguments):
    command = [sys.executable, project / "scripts" / name, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.numerical
def test_the_validation_tables_are_todays(project, published):
    rows = re.findall(r"^\| \d.*", script(project, "validate.py", "--published", published), re.M)
    manual = (project / "docs/validation.md").read_text()
    assert len(rows) == 17 and [row for row in rows if row not in manual] == []


def test_calibration_finds_a_constant_again(project, flow):
    at = flow.profiles(1 - np.cos(np.linspace(0, np.pi / 2, 60)))
    columns = [at[name] for name in ("distance", "y_plus", "mean_velocity", "uu", "vv", "ww", "uv")]
    np.savetxt("flow.dat", np.transpose(columns), header="y y+ U uu vv ww uv")
    variance = fslm.spectra(flow, y_plus=np.geomspace(15, 90, 4))
    ratios = (variance.profile_variance / variance.variance).sel(stress=["uu", "vv", "ww"])
    # The variances are proportional to the intensity, so its best value is known.
    best = fslm.LOCAL_FORMS[2]["intensity"] * np.exp(np.log(ratios).mean().item())
    out = script(project, "calibrate.py", "--no-spod", "--profiles=flow.dat", "--fit=intensity")
    assert float(re.search(r"intensity = (\S+)", out)[1]) == pytest.approx(best, rel=0.01)


def test_no_modules_import_each_other_in_a_circle(project):
    graph = {}
    for path in project.glob("python/fslm/**/*.py"):
        nodes = [
            node for node in ast.walk(ast.parse(path.read_text())) if getattr(node, "level", 0)
        ]
        graph[path] = {
            path.parents[node.level - 1] / f"{name}.py"
            for node in nodes
            for name in (
                [node.module.replace(".", "/")] if node.module else [a.name for a in node.names]
            )
        }
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 20
