"""Tables that are modelled on other people's, as they are and as they are saved again."""

import codecs
import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import fslm

FOLDER = Path(__file__).parents[1] / "data/readers"
CASES = {case["name"]: case for case in json.loads((FOLDER / "cases.json").read_text())}
READ = [name for name, case in CASES.items() if isinstance(case["expected"], dict)]


def read(*paths, **keys):
    """The flow, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        flow = fslm.Flow.read(*paths, **keys)
    return flow, "\n".join(str(warning.message) for warning in caught)


def read_case(case, folder=FOLDER):
    paths = [folder / name for name in case["files"]]
    return read(*paths, geometry=case["geometry"], **case["keywords"])


def assert_as_expected(flow, warned, expected):
    profiles = flow.profiles(np.linspace(0, 1, 2000) ** 2)
    found = {
        "re_tau": flow.re_tau,
        "U+ at y+=10": flow.profiles(10 / flow.re_tau).mean_velocity.item(),
        "U+ at y+=100": flow.profiles(100 / flow.re_tau).mean_velocity.item(),
        "peak uu": profiles.uu.max().item(),
        "peak vv": profiles.vv.max().item(),
    }
    for name in found.keys() & expected.keys():
        assert found[name] == pytest.approx(expected[name], rel=0.005), name
    assert expected.get("warning", "") in warned


@pytest.mark.parametrize("name", CASES)
def test_each_case(name):
    case = CASES[name]
    if name in READ:
        assert_as_expected(*read_case(case), case["expected"])
    else:
        with pytest.raises(ValueError, match=case["expected"]):
            read_case(case)


def cells_changed(text, change):
    """With each line's cells passed through `change`, which returns the line."""
    is_names = re.compile(r"[#%].*  ").match
    return "".join(
        (change(line.lstrip("#% ").split("  ")) if is_names(line) or "  " in line else line) + "\n"
        for line in text.splitlines()
    )


def german(cells):
    return ";".join(cell.replace(".", ",") for cell in cells)


SAVED_AGAIN = {
    "windows": lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
    "unicode text": lambda text: cells_changed(text, "\t".join).encode("utf-16"),
    "csv": lambda text: cells_changed(text, lambda cells: ",".join(cells) + ",,").encode(),
    "german csv": lambda text: cells_changed(text, german).replace("\n", "\r\n").encode("cp1252"),
    "quoted": lambda text: cells_changed(text, lambda own: '"' + '","'.join(own) + '"').encode(),
    "capitals": lambda text: text.upper().encode(),
    "empty cells": lambda text: cells_changed(text, german).replace("NaN", "").encode(),
    "error cells": lambda text: cells_changed(text, "\t".join).replace("NaN", "#N/A").encode(),
}


@pytest.mark.parametrize("way", SAVED_AGAIN)
@pytest.mark.parametrize("name", READ)
def test_a_table_that_is_saved_again_gives_the_same_numbers(name, way, tmp_path):
    case = CASES[name]
    for file in case["files"]:
        (tmp_path / file).write_bytes(SAVED_AGAIN[way]((FOLDER / file).read_text()))
    flow, original = read_case(case, tmp_path)[0], read_case(case)[0]
    assert flow.re_tau == original.re_tau
    assert flow.profiles().equals(original.profiles())


def columns(geometry, re_tau=600):
    """y / h, U and the four stresses of a built-in flow, and the flow."""
    flow = fslm.Flow.built_in(re_tau, geometry=geometry)
    y = np.linspace(0, 1, 90) ** 2 * (1.5 if geometry == "boundary_layer" else 1)
    at = flow.profiles(y)
    return [y, *(at[name].values for name in ("mean_velocity", "uu", "vv", "ww", "uv"))], flow


def write(folder, heading, data, separator="\t"):
    path = folder / "table.txt"
    np.savetxt(path, np.transpose(data), "%.9g", separator, header=heading, comments="")
    return path


def assert_same(flow, truth):
    assert flow.re_tau == pytest.approx(truth.re_tau, rel=2e-3)
    found, expected = (one.profiles([0.02, 0.3, 0.8]) for one in (flow, truth))
    for name in ("mean_velocity", "uu", "vv", "ww", "uv"):
        np.testing.assert_allclose(found[name], expected[name], rtol=5e-3, err_msg=name)


@pytest.mark.parametrize(
    "geometry, name, coordinate",
    [
        ("channel", "y/2h", lambda y: y / 2),
        ("channel", "2y/H", lambda y: y),
        ("couette", "y/(2h)", lambda y: y / 2),
        ("pipe", "y/D", lambda y: y / 2),
        ("pipe", "r/D", lambda y: (1 - y) / 2),
        ("pipe", "2r/D", lambda y: 1 - y),
        ("pipe", "(R-r)/R", lambda y: y),
        ("boundary_layer", "y/(nu/u_tau)", lambda y: 600 * y),
    ],
)
def test_a_coordinate_follows_its_divisor(geometry, name, coordinate, tmp_path):
    (y, *rest), truth = columns(geometry)
    path = write(tmp_path, f"{name}\tU+\tuu\tvv\tww\tuv", [coordinate(y), *rest])
    assert_same(read(path, geometry=geometry, re_tau=600)[0], truth)


@pytest.mark.parametrize("geometry", ["pipe", "boundary_layer"])
@pytest.mark.parametrize("form", ["{}, {}", "{}({})", "{} [{}]", "{}/({})"])
def test_units_and_the_headings_scales_are_used(geometry, form, tmp_path):
    (y, u, uu, vv, ww, uv), truth = columns(geometry)
    units = {"Y": "mm", "U": "m/s", "u_rms": "cm/s", "vv": "m2/s2", "ww": "m2/s2", "uv": "m2/s2"}
    names = "\t".join(form.format(*pair) for pair in units.items())
    length = "R" if geometry == "pipe" else "delta_99"
    heading = f"# {length} = 0.03 m, nu = 1.5e-5 m^2/s\n{names}"
    data = [30 * y, 0.3 * u, 30 * np.sqrt(uu), 0.09 * vv, 0.09 * ww, 0.09 * uv]
    assert_same(read(write(tmp_path, heading, data), geometry=geometry)[0], truth)


def test_a_wrong_thickness_is_corrected_in_the_files_own_units(tmp_path):
    (y, u, *_), _ = columns("boundary_layer")
    path = write(tmp_path, "y [m]\tU+", [0.03 * y, u])
    with pytest.raises(ValueError, match="99% of the free stream") as refusal:
        read(path, geometry="boundary_layer", half_height=0.02, re_tau=600)
    told = float(re.findall(r"at y = (\S+) m,", str(refusal.value))[0])
    assert told == pytest.approx(0.03 * np.interp(0.99 * u.max(), u, y), rel=0.005)


@pytest.mark.parametrize("order", ["uu uv 0 vv 0 ww", "uu vv ww uv 0 0"])
def test_numbered_components_are_told_apart_by_their_numbers(order, tmp_path):
    (y, u, uu, vv, ww, uv), truth = columns("channel")
    stresses = {"uu": uu, "vv": vv, "ww": ww, "uv": uv, "0": 1e-3 * uv}
    names = ["y", *(f"UMean_{i}" for i in range(3)), *(f"UPrime2Mean_{i}" for i in range(6))]
    data = [y, u, 0 * u, 0 * u, *(stresses[name] for name in order.split())]
    assert_same(read(write(tmp_path, ",".join(names), data, ","), re_tau=600)[0], truth)


@pytest.mark.parametrize("form, words", [(r"(\1)", "brackets"), (r"\1-", "trailing minus")])
@pytest.mark.parametrize("place", [2, 5])
def test_an_accountants_minus_sign_is_named(form, words, place, tmp_path):
    (*data, uv), _ = columns("pipe")
    names = ["y", "U+", "uu", "vv", "ww"]
    names.insert(place, "uv")
    data.insert(place, uv)
    path = write(tmp_path, ";".join(names), data, ";")
    path.write_text(re.sub(r"(?<=;)-([\d.e-]+)", form, path.read_text()))
    try:
        told = read(path, geometry="pipe", re_tau=600)[1]
    except ValueError as error:
        told = str(error)
    assert words in told


def test_layouts_that_are_not_read_are_named(tmp_path):
    data, _ = columns("channel")
    names, path = ["y", "U", "uu", "vv", "ww", "uv"], tmp_path / "table.txt"
    rows = [" ".join(map(str, column)) for column in data]
    for text, words in [
        ("\n".join(f"{name} {row}" for name, row in zip(names, rows, strict=True)), "transpose"),
        ("\n".join(['VARIABLES = "y" "U"', "ZONE I=90, DATAPACKING=BLOCK", *rows]), "BLOCK"),
        ("\n" * 30_000_000, "blank"),
    ]:
        path.write_text(text)
        with pytest.raises(ValueError, match=words):
            read(path, re_tau=600)


@pytest.mark.parametrize("cell, words", [("1.234,5", "thousands"), ("0.5 (est.)", "`0.5 .est..`")])
def test_a_cell_of_text_is_shown_even_where_a_gap_would_do(cell, words, tmp_path):
    data, _ = columns("pipe")
    data[2][-1] = 777
    path = write(tmp_path, "y;U+;uu;vv;ww;uv", data, ";")
    path.write_text(path.read_text().replace(";777;", f";{cell};"))
    with pytest.raises(ValueError, match=f"line 91: column 3 .*{words}"):
        read(path, geometry="pipe", re_tau=600)
