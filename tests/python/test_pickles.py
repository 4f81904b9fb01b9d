"""What an earlier release pickled still loads."""

import io
import json
import lzma
import pickle
import pkgutil
from pathlib import Path

import pytest

import fslm
from checks import assert_close
from fslm._open import Snapshot

RELEASE = Path(__file__).parents[1] / "data/release_0.2"
FLOWS = json.loads((RELEASE / "flows.json").read_text())
WAVE = {"lambda_x_plus": 1000, "lambda_z_plus": 100, "c_plus": 10}
# The release's pickles of lazy datasets and of figures name these. No such pickle is kept, since
# it also holds the insides of xarray or matplotlib, and loads only with the versions that made it.
NAMED_BY_DATASETS = {
    "fslm._lazy:Lazy",
    "fslm._open:Snapshot",
    "fslm._open:open_raw",
    "fslm._resample:read_edited",
    "fslm._resample:read_interpolated",
    "fslm._splines:Evaluation",
}
NAMED_BY_FIGURES = {"fslm.plot._page:ShownFigure"}


def released(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


def names_in_pickle(thing):
    """The package's own classes and functions that a pickle of this needs."""
    names = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            if module.startswith("fslm"):
                names.add(f"{module}:{name}")
            return super().find_class(module, name)

    Recorder(io.BytesIO(pickle.dumps(thing))).load()
    return names


@pytest.mark.parametrize("kind", FLOWS)
def test_a_released_flow_loads_and_solves(kind):
    flows = pickle.loads(lzma.decompress((RELEASE / "flows.pickle.xz").read_bytes()))
    flow = flows[kind]
    expected = FLOWS[kind]
    assert type(flow) is fslm.Flow
    assert repr(flow) == expected["repr"]
    assert_close(flow.bulk_velocity, expected["bulk_velocity"], rtol=1e-9)
    profiles = flow.profiles(expected["distance"])
    for name, values in expected["profiles"].items():
        # A laminar flow's stresses are NaN.
        assert_close(profiles[name], values, rtol=1e-9, equal_nan=True)
    assert fslm.solve(flow, **WAVE, run="resolvent").resolvent_status == 1


def test_a_released_warning_loads():
    warning = released("warning")
    assert type(warning) is fslm.FslmWarning
    assert str(warning) == "something is doubtful"


def test_released_references_to_public_names_load():
    public = released("public")
    assert {"fslm:solve", "fslm:Operator", "fslm.plot:maps"} <= public.keys()
    for name, found in public.items():
        assert found is pkgutil.resolve_name(name)


def test_datasets_and_figures_name_what_the_release_did(project):
    splines = fslm.open(project / "tests/data/format_2/spline.h5")
    edited = splines.assign(fslm_mode=2 * splines.fslm_mode)
    datasets = [splines, fslm.resample(edited, y_plus=[5, 15])]
    assert names_in_pickle(datasets) == NAMED_BY_DATASETS
    assert names_in_pickle(fslm.plot.profiles(splines)) == NAMED_BY_FIGURES


def test_a_released_snapshot_of_a_file_still_reads(project):
    path = project / "tests/data/format_2/spline.h5"
    gains = fslm.open(path).resolvent_gain.values
    snapshot = Snapshot(path)
    # The release's pickles hold these attributes alone.
    state = {key: vars(snapshot)[key] for key in ("path", "manager", "stamp", "attrs", "statuses")}
    snapshot.__dict__ = state
    copy = pickle.loads(pickle.dumps(snapshot))
    everything = (slice(None),) * gains.ndim
    assert_close(copy.read("resolvent_gain", gains.shape, "status", everything), gains)
