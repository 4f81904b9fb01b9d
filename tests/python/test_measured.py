"""Tables of measured spectra give the same densities in any form, or are refused."""

import subprocess
import sys
import warnings

import numpy as np
import pytest

import fslm
from checks import assert_close
from fslm._commands.plot import main

pytestmark = pytest.mark.filterwarnings("error::fslm.FslmWarning")

K = 0.25 * 2 ** np.arange(0, 8.5, 0.5)
HARMONICS = 0.5 * np.arange(1, 20)
H, U_TAU = 0.025, 0.11
SI = "# h = 25 mm, u_tau = 0.11 m/s\n"


def uu(k):
    return 2 / (1 + k**2) ** (5 / 6)


def rows(*columns):
    return "".join(",".join(map(repr, row)) + "\n" for row in np.transpose(columns).tolist())


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", name="e.csv", **keys):
        (tmp_path / name).write_text(text, encoding)
        return fslm.read_spectrum(tmp_path / name, **keys)

    return read


@pytest.fixture(scope="module")
def samples(project):
    return project / "tests/data/misreads"


@pytest.fixture(scope="module")
def model(flow):
    return fslm.spectra(flow, y_plus=[15, 100])


@pytest.mark.parametrize(
    "heading, k, columns",
    [
        ("kx,uu", K, [K, uu(K)]),
        ("K_X*H,E_UU/(U_TAU^2 H)", K, [K, uu(K)]),
        ("α δ,Φ_{u'u'}(k_x)", K, [K, uu(K)]),
        ("kx [1/h],E11,E_pp", K, [K, uu(K), K]),
        ("# Data for the channel, premultiplied\nkx,uu", K, [K, K * uu(K)]),
        ("# Spectra for a channel, two-sided\nkx,uu", K, [K, uu(K) / 2]),
        ("premultiplied,FALSE\nkx,uu", K, [K, uu(K)]),
        ("# Plot kx*Euu to see the peak\nkx,uu", K, [K, uu(K)]),
        ("# Bulk velocity 2.5 m/s\nkx,uu", K, [K, uu(K)]),
        ("kx+,uu", K, [K / 180, 180 * uu(K)]),
        ("kx,Euu/(u_tau nu)", K, [K, 180 * uu(K)]),
        ("# All in wall units\nkx,uu", K, [K / 180, 180 * uu(K)]),
        ("# Velocities in wall units\nkx,uu", K, [K, uu(K)]),
        ("lambda_x+,uu", K, [2 * np.pi * 180 / K, 180 * uu(K)]),
        ("lambda_x/h,kx,uu", K, [2 * np.pi / K, K, uu(K)]),
        ("lambda_x^+,k_x^+ E_uu^+", K, [2 * np.pi * 180 / K, K * uu(K)]),
        ("kx,Euu*kx", K, [K, K * uu(K)]),
        ("kx,kxEuu,Euu", K, [K, K * uu(K), uu(K)]),
        ("# Pre-multiplied spectra\nkx,uu", K, [K, K * uu(K)]),
        ("# These are not premultiplied.\nkx,uu", K, [K, uu(K)]),
        ("# Two-sided\nkx,uu", K, [K, uu(K) / 2]),
        ("# Streamwise spectra\nk,uu", K, [K, uu(K)]),
        (f"{SI}kx [rad/mm],uu [m3 s-2]", K, [K / H / 1000, uu(K) * U_TAU**2 * H]),
        (f"{SI}kx,uu\n1/m,m^3/s^2", K, [K / H, uu(K) * U_TAU**2 * H]),
        (f"{SI}kx (1/m),kx*uu (m^2/s^2)", K, [K / H, K * uu(K) * U_TAU**2]),
        ("# Energy per mode\nkx,uu", HARMONICS, [HARMONICS, 0.5 * uu(HARMONICS)]),
        ("# Spectral densities\nkx,uu", HARMONICS, [HARMONICS, uu(HARMONICS)]),
        ("# Energy per mode; Lx = 4π\nnx,uu", HARMONICS, [2 * HARMONICS, 0.5 * uu(HARMONICS)]),
    ],
)
def test_each_form_gives_the_density(read, heading, k, columns):
    found = read(f"# y+ = 15\n{heading}\n{rows(*columns)}", re_tau=180)
    assert_close([found.alpha, found.sel(stress="uu")], [k, uu(k)], rtol=1e-12)
    assert found.y_plus == 15


@pytest.mark.parametrize(
    "heading, columns, words",
    [
        ("kx [1/m],uu [m^3/s^2]", [K, K], "physical units"),
        (f"{SI}kx [1/m],uu", [K, K], "has no unit"),
        (f"{SI}kx [1/m],uu [m^2/s^2]", [K, K], "per_mode"),
        ("# SI units\nkx,uu", [K, K], "other units"),
        ("kx [1/in],uu", [K, K], "no unit that is known"),
        ("kx [h],uu", [K, K], "do not fit"),
        ("kx,uu (dB)", [K, K], "no unit that is known"),
        ("kx,log10(uu)", [K, K], "no heading names"),
        ("kx,uu/Ub^2", [K, K], "no heading names"),
        ("f [Hz],uu", [K, K], "no heading names"),
        ("# log10 of the spectra\nkx,uu", [K, K], "another quantity"),
        ("# normalised by the variance\nkx,uu", [K, K], "another quantity"),
        ("# kx is the mode number\nkx,uu", [2 * HARMONICS, HARMONICS], "Lx ="),
        ("# Lx = 4 pi\nkx,uu", [2 * HARMONICS, HARMONICS], "name it nx"),
        ("kx,uu,uu", [K, K, 2 * K], "both hold uu"),
        ("kx,kz,uu", [K, 0 * K, K], "plane"),
        ("k,uu", [K, K], "no direction"),
        ("kx,uu", [np.r_[K, K], np.r_[K, 2 * K]], "line 20: repeats"),
        ("kx,uu", [np.r_[K, 1.1 * K], np.r_[K, 2 * K]], "line 20: starts"),
        ("kx,uu", [np.r_[0, HARMONICS], np.r_[1, HARMONICS]], "per_mode"),
        ("kx,uu", [-K, K], "line 3: is at a negative"),
    ],
)
def test_what_cannot_be_accounted_for_is_refused(read, heading, columns, words):
    with pytest.raises(ValueError, match=f"e.csv.*{words}"):
        read(f"# y+ = 15\n{heading}\n{rows(*columns)}", re_tau=180)


@pytest.mark.parametrize(
    "heading, columns, words",
    [
        ("kx,1000*Euu", [K, uu(K)], "no heading names"),
        ("kx,vv,kx,uu", [K, uu(K), K / 2, uu(K)], "second, other `kx`"),
        ("kx,kz*Euu", [K, uu(K)], "other direction"),
        ("# Normalized to the bulk velocity\nkx,uu", [K, uu(K)], "other units"),
        ("# Two-sided spectra, folded to one-sided\nkx,uu", [K, uu(K)], "is called one-sided"),
        ("# Column 1: kx\n# Column 2: Euu / U_b^2", [K, uu(K)], "no heading names"),
        ("kx,uu\nrad/in,in3/s2", [K, uu(K)], "no unit that is known"),
        (
            "# H = 50 mm, h = 25 mm, u_tau = 1 m/s\nkx [1/m],uu [m3/s2]",
            [K, uu(K)],
            "physical units",
        ),
        ("y/h,kx,uu", [0 * K - 0.9, K, uu(K)], "no wall distance"),
    ],
)
def test_no_part_of_a_heading_is_dropped(read, heading, columns, words):
    with pytest.raises(ValueError, match=words):
        read(f"{heading}\n{rows(*columns)}", y_plus=15, re_tau=180)


@pytest.mark.parametrize(
    "heading, first",
    [
        ("# Re_tau = 1,000\nkx+,uu", []),
        ("# Re_tau = u_tau h/nu = 1000\nkx+,uu", []),
        ("Re_tau,kx+,uu", [0 * K + 1000]),
    ],
)
def test_the_reynolds_number_is_found_however_it_is_stated(read, heading, first):
    found = read(f"{heading}\n{rows(*first, K / 1000, 1000 * uu(K))}", y_plus=15)
    assert_close(found["alpha"], K, 1e-12)


def test_eigenvalues_may_count_from_zero(flow, tmp_path):
    (tmp_path / "e.csv").write_text("kx,kz,omega,lambda_0,lambda_1\n1,10,12,2,1\n")
    found = fslm.solve(flow, alpha=1, beta=10, omega=12, spod=tmp_path / "e.csv", run="slm")
    assert float(found["spod_eigenvalue"]) == 2


def test_what_is_doubtful_draws_a_warning(read):
    for text, keys, words in [
        (f"kx,uu\n{rows(HARMONICS, HARMONICS)}", {}, "per_mode"),
        (f"kx,uu\n{rows(K / 180, K)}", {}, "taken in half-heights"),
        (f"kx,uu (smoothed)\n{rows(K, K)}", {}, "not understood"),
        (f"kx,uu\n{rows(K, K)}", {"y_plus": 100}, "is taken at 100"),
        (f"# premultiplied\nkx,uu\n{rows(K, K)}", {"premultiplied": False}, "is read as"),
    ]:
        with pytest.warns(fslm.FslmWarning, match=words):
            read(f"# y+ = 15\n{text}", **keys)


def test_ways_of_saving_change_nothing(read, samples):
    text, expected = (
        (samples / "spectrum.csv").read_text(),
        fslm.read_spectrum(samples / "spectrum.csv"),
    )
    for changed, encoding in [
        (text.replace("\n", "\r\n"), "utf-8-sig"),
        (text.replace(",", "\t").upper(), "utf-16"),
        (
            "Mémin's hot wire\n\n"
            + text.replace(",", ";").replace(".", ",").replace("\n", ";;\n;;\n"),
            "cp1252",
        ),
        (text.replace(",", "  ").replace("#", "%") + "End of table\n", "utf-8"),
    ]:
        assert read(changed, encoding).equals(expected)


def test_the_samples(samples):
    clean = fslm.read_spectrum(samples / "spectrum.csv")
    for name in (
        "plus_names.txt",
        "premultiplied_names.txt",
        "premultiplied_remark.csv",
        "si_units.csv",
        "yplus_15.txt",
        "two_heights.csv",
        "height_column.csv",
    ):
        found = fslm.read_spectrum(samples / f"spectrum_{name}", y_plus=15)
        assert_close(found, clean, rtol=1e-6)
        assert_close(found.alpha, clean.alpha, rtol=1e-6)
    for name, keys in (("from_first_harmonic", {}), ("harmonic_numbers", {"per_mode": False})):
        found = fslm.read_spectrum(samples / f"spectrum_{name}.csv", **keys)
        assert_close(found.sel(alpha=[0.5, 1, 2, 4]), clean.sel(alpha=[0.5, 1, 2, 4]), rtol=1e-6)
    for name, words in [
        ("two_heights.csv", "give one as y_plus"),
        ("height_column.csv", "give one as y_plus"),
        ("plane.csv", "plane"),
        ("harmonic_numbers.csv", "per_mode"),
        ("yplus_15.txt", "which height"),
    ]:
        with pytest.raises(ValueError, match=words):
            fslm.read_spectrum(samples / f"spectrum_{name}")


def test_heights_are_kept_apart(read):
    first, second = rows(K, uu(K)), rows(K, 3 * uu(K))
    mixed = rows(np.tile([0.1, 0.5], len(K)), K.repeat(2), np.outer(uu(K), [1, 3]).ravel())
    for text in [
        f"# y+ = 18\nkx,uu\n{first}\n# y+ = 90\n{second}",
        f"Spectra at y+ = 18 and y+ = 90\ny+ = 18\nkx,uu\n{first}\ny+ = 90\nkx,uu\n{second}",
        f"y/h,kx,uu\n{mixed}",
    ]:
        for y_plus, factor in ((18, 1), (92, 3)):
            found = read(text, y_plus=y_plus, re_tau=180)
            assert_close(found.sel(stress="uu"), factor * uu(K))
        assert found.y_plus == 90
        with pytest.raises(ValueError, match="18, 90"):
            read(text, y_plus=50, re_tau=180)


def test_the_energy_of_mode_zero_is_half_a_bin(read):
    assert read("kz uu\n0 1\n2 1\n4 1\n", y_plus=15, per_mode=True).values.tolist() == [
        [1, 0.5, 0.5]
    ]


def test_another_flow_draws_a_warning_wherever_it_is_used(samples, model, run, project, capsys):
    path, both = samples / "spectrum_other_flow.csv", r"550\.0, but the flow is at 180\.[06]"
    with pytest.warns(fslm.FslmWarning, match=both):
        fslm.read_spectrum(path, re_tau=180)
    for draw in (fslm.plot.spectra, fslm.plot.spectrum_lines):
        with pytest.warns(fslm.FslmWarning, match=both):
            figure = draw(model, measured=[fslm.read_spectrum(path)])
    assert_close(figure.axes[0].lines[-1].get_xdata()[0], 2 * np.pi * 550 / 0.25)
    result = run("flow.re_tau = 180\nspectra.y_plus = 15", command="spectra")
    assert main([str(result), "--only", "spectra", "--measured", str(path)]) == 0
    assert capsys.readouterr().out.count("550.0, but the flow is at 180.0") == 1
    profile = project / "configs/data/re180_profile.csv"
    options = ["--no-spod", "--fit=drift", "--steps=1", "--profiles", profile, "--spectra", path]
    command = [sys.executable, project / "scripts/calibrate.py", *options]
    assert (
        "550.0, but the flow is at 180.6"
        in subprocess.run(command, capture_output=True, text=True).stderr
    )


def test_the_command_is_told_the_height(samples, run):
    result = run("flow.re_tau = 180\nspectra.y_plus = 15", command="spectra")
    arguments = [
        str(result),
        "--only",
        "spectra",
        "--measured",
        str(samples / "spectrum_yplus_15.txt"),
    ]
    assert [main(arguments), main([*arguments, "--y-plus", "15"])] == [2, 0]


def test_damaged_tables_give_densities_or_a_message(read, samples):
    warnings.simplefilter("ignore", fslm.FslmWarning)
    rng, outcomes = np.random.default_rng(1), set()
    texts = [path.read_text() for path in sorted(samples.glob("spectrum*"))]
    for text in rng.choice(texts, 400):
        at = rng.integers(120)
        edit = rng.choice(["", "(", "[", "/", "^", "é", "\n", "+", "0", ",", "1e999", "*"])
        try:
            found = read(text[:at] + edit + text[at + rng.integers(3) :], y_plus=15, re_tau=180)
            outcomes.add(bool(np.isfinite(found).all()))
        except ValueError as error:
            outcomes.add("e.csv" in str(error) and "refused")
    assert outcomes == {True, "refused"}
