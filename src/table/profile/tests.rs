//! The project's own profile, saved in many layouts.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const CLEAN: &str =
    include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/configs/data/re180_profile.csv"));
const RE_TAU: f64 = 180.622_622_2;
type Row = [f64; 7];

fn rows() -> Vec<Row> {
    let row = |line: &str| {
        line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>().try_into().unwrap()
    };
    CLEAN.lines().skip(2).map(row).collect()
}

fn whole_channel() -> Vec<Row> {
    let upper = rows()
        .into_iter()
        .rev()
        .skip(1)
        .map(|[y, _, u, uu, vv, ww, uv]| [2.0 - y, (2.0 - y) * RE_TAU, u, uu, vv, ww, -uv]);
    rows().into_iter().chain(upper).collect()
}

fn table(heading: &str, rows: &[Row], columns: impl Fn(Row) -> Vec<f64>) -> String {
    let line =
        |row: &Row| columns(*row).iter().map(|x| format!("{x:.10e}")).collect::<Vec<_>>().join(" ");
    format!("{heading}\n{}\n", rows.iter().map(line).collect::<Vec<_>>().join("\n"))
}

/// The columns y, U, uu, vv, ww and uv, in units that give u_tau and h these values.
fn in_units(u_tau: f64, h: f64) -> impl Fn(Row) -> Vec<f64> {
    move |r| {
        [r[0] * h, r[2] * u_tau]
            .into_iter()
            .chain(r[3..].iter().map(|x| x * u_tau * u_tau))
            .collect()
    }
}

fn read_texts(texts: &[impl AsRef<[u8]>], hints: &Hints) -> Result<Profile> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<PathBuf> =
        (0..texts.len()).map(|i| folder.path().join(format!("file{i}.txt"))).collect();
    paths.iter().zip(texts).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    read(&paths, hints)
}

#[track_caller]
fn assert_same(texts: &[impl AsRef<[u8]>], hints: &Hints, tolerance: f64) -> Vec<String> {
    let profile = read_texts(texts, hints).unwrap();
    assert!((profile.flow.re_tau() / RE_TAU - 1.0).abs() < tolerance);
    for [y, _, expected @ ..] in rows() {
        let at = profile.flow.at(y);
        for (found, expected) in [at.mean, at.uu, at.vv, at.ww, at.uv].into_iter().zip(expected) {
            assert!(
                (found - expected).abs() < tolerance * (1.0 + expected.abs()),
                "{found} against {expected} at {y}"
            );
        }
    }
    profile.warnings
}

#[track_caller]
fn assert_refused(texts: &[&str], words: &str) {
    let message = read_texts(texts, &Hints::default()).err().expect("a refusal").to_string();
    assert!(message.contains(words) && message.contains(".txt"), "{message}");
}

const NAMES: &str = "y y+ U uu vv ww uv";

#[test]
fn ways_of_saving_change_nothing() {
    let spaced = table(NAMES, &rows(), Vec::from);
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let texts = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t").to_uppercase(),
        CLEAN.replace(',', ";").replace('.', ",").replace('\n', ";;\n;;;\n"),
        CLEAN.replace(',', " ").replace('.', ","),
        CLEAN.replace(',', ", "),
        CLEAN.replace(',', ";").replace("0.", "0,"),
        CLEAN.replace('\n', ",\n").replace("uv,", "uv,notes"),
        CLEAN
            .lines()
            .map(|line| format!("\"{}\"\n", line.replace(',', "\",\"").replace('.', ",")))
            .collect(),
        format!(
            "Channel run 7\n33 7\n\n{}\nEnd of table\n",
            spaced.replace('e', "D").replace('\n', "\n\n")
        ),
        table(
            "TITLE = \"channel\"\nVARIABLES = \"y\" \"y+\" \"U+\" \"uu+\" \"vv+\" \"ww+\" \"uv+\"\nZONE I=33",
            &rows(),
            Vec::from,
        ),
        table("y [h]  y+ [-]  U [u_tau]  uu  vv  ww  uv", &rows(), Vec::from),
        table("# (1) y (2) y+ (3) U (4) uu (5) vv (6) ww (7) uv", &rows(), Vec::from),
        spaced.replace("e0 -", "E+00-").replace("e-1 -", "E-01-"),
    ];
    for text in &texts {
        assert!(assert_same(&[text], &Hints::default(), 1e-8).is_empty(), "{text}");
    }
    assert_same(&[utf16(&texts[0], u16::to_le_bytes)], &Hints::default(), 1e-8);
    assert_same(&[utf16(CLEAN, u16::to_be_bytes)], &Hints::default(), 1e-8);
    assert_same(&[[b"# M\xe9min\n", CLEAN.as_bytes()].concat()], &Hints::default(), 1e-8);
}

#[test]
fn layouts_change_nothing() {
    let half = rows();
    let whole = whole_channel();
    let none = Hints::default();
    let reversed: Vec<Row> = half.iter().rev().copied().collect();
    let stated = "# Re_tau = 180.6226222\ny U uu vv ww uv";
    let with_y = |map: fn(f64) -> f64, sign: f64| {
        move |r: Row| vec![map(r[0]), r[2], r[3], r[4], r[5], sign * r[6]]
    };
    for text in [
        table(NAMES, &reversed, Vec::from),
        table(NAMES, &whole, Vec::from),
        table(NAMES, &half[1..], Vec::from),
        table(stated, &whole, with_y(|y| 1.0 - y, -1.0)),
        table(stated, &half, with_y(|y| y - 1.0, 1.0)),
        table(stated, &half, with_y(|y| 1.0 - y, -1.0)),
        table("-uv w_rms v_rms u_rms U y/h y+", &half, |r| {
            vec![-r[6], r[5].sqrt(), r[4].sqrt(), r[3].sqrt(), r[2], r[0], r[1]]
        }),
    ] {
        assert!(assert_same(&[&text], &none, 1e-7).is_empty(), "{text}");
    }
    assert_same(&[table(NAMES, &half[..32], Vec::from)], &none, 1e-3);
    assert!(
        assert_same(&[table("y+ U uu vv ww uv", &half, |r| r[1..].to_vec())], &none, 1e-7)[0]
            .contains("not stated")
    );

    let mean = table("y y+ U", &half, |r| r[..3].to_vec());
    let stresses =
        |heading: &str, rows: &[Row]| table(heading, rows, |r| [&r[1..2], &r[3..]].concat());
    assert_same(&[&mean, &stresses("y+ uu vv ww uv", &whole)], &none, 1e-7);
    assert!(assert_same(&[&stresses("", &half), &mean], &none, 1e-7)[0].contains("no heading"));
}

#[test]
fn z_may_be_normal_to_the_wall() {
    let swapped = |r: Row| vec![r[0], r[1], r[2], r[3], r[5], r[4], r[6]];
    let text = table("z z+ U uu vv ww uw", &rows(), swapped);
    let beside_a_fixed_y =
        table("y z z+ U uu vv ww uw uv", &rows(), |r| [vec![0.5], swapped(r), vec![0.0]].concat());
    let two_tables = table("z z+ U", &rows(), |r| r[..3].to_vec())
        + &table("z+ uu vv ww uw", &rows(), |r| vec![r[1], r[3], r[5], r[4], r[6]]);
    for text in [text, beside_a_fixed_y, two_tables] {
        assert!(assert_same(&[&text], &Hints::default(), 1e-7).is_empty(), "{text}");
        let notes = read_texts(&[&text], &Hints::default()).unwrap().notes;
        assert!(notes[0].contains("z is taken as wall-normal"), "{notes:?}");
    }
}

#[test]
fn several_tables_in_a_file_ghost_cells_and_unusual_headings() {
    let half = rows();
    let none = Hints::default();
    let mean = table("# y y+ U", &half, |r| r[..3].to_vec());
    let budget = table("Budget of k\n y y+ production", &half, |r| vec![r[0], r[1], r[6]]);
    let stresses = table("# y+ uu vv ww uv", &half, |r| [&r[1..2], &r[3..]].concat());
    let [y, y_plus, u, stresses_at_wall @ ..] = half[1];
    let ghost: Row = [&[-y, -y_plus, -u][..], &stresses_at_wall].concat().try_into().unwrap();
    let numbered: String = (0..)
        .zip(CLEAN.lines().skip(1))
        .map(|(i, line)| if i > 0 { format!("\"{i}\",{line}\n") } else { format!("{line}\n") })
        .collect();
    for text in [
        format!("{mean}{budget}{stresses}"),
        mean.clone()
            + &table("# uv y+ uu vv ww", &half[1..32], |r| [&r[6..], &r[1..2], &r[3..6]].concat())
            + "-0.0 180.6226222 0.6490034102 0.3759678526 0.3726704268",
        table(NAMES, &[&[ghost], &half[..]].concat(), Vec::from),
        table(&format!("VARIABLES = \"{}\"", NAMES.replace(' ', "\"\n\"")), &half, Vec::from),
        numbered,
    ] {
        assert!(assert_same(&[&text], &none, 1e-7).is_empty(), "{text}");
    }
}

#[test]
fn nominal_values_are_corrected_or_doubted() {
    let warnings = |text: &str| read_texts(&[text], &Hints::default()).unwrap().warnings.concat();
    for nominal in [173, 188] {
        assert!(
            warnings(&table(&format!("Re_tau {nominal}\ny+ U uu vv ww uv"), &rows(), |r| r[1..]
                .to_vec()))
            .contains("nominal")
        );
    }
    assert!(
        warnings(&table("y y+ U uu vv wrms uv", &rows(), Vec::from))
            .contains("ww+ is 0.14 at the centre")
    );
    let hints = Hints { nu: Some(0.975 / RE_TAU), ..Hints::default() };
    assert_same(&[table("y U uu vv ww uv", &rows(), in_units(0.975, 1.0))], &hints, 1e-3);
    let in_wall_units =
        table("Re_tau = 180.6226222\ny U+ uu+ vv+ ww+ uv+", &rows(), in_units(1.0, 1.0));
    assert!(assert_same(&[in_wall_units], &hints, 1e-7)[0].contains("not used"));
}

#[test]
fn outer_units_are_scaled() {
    let u_tau = 0.37;
    let h = 0.02;
    let text = table("", &whole_channel(), in_units(u_tau, h));
    let columns = vec!["y U uu vv ww uv".split(' ').map(String::from).collect()];
    let mut hints = Hints { columns, ..Hints::default() };
    assert!(read_texts(&[&text], &hints).err().unwrap().to_string().contains("half_height"));
    hints.half_height = Some(h);
    assert!(read_texts(&[&text], &hints).err().unwrap().to_string().contains("--nu"));
    assert_same(&[&text], &Hints { nu: Some(u_tau * h / RE_TAU), ..hints.clone() }, 1e-3);
    assert_same(&[&text], &Hints { re_tau: Some(RE_TAU), ..hints }, 1e-3);
}

#[test]
fn a_viscosity_in_another_length_than_y_is_refused() {
    let u_tau = 0.37;
    let h = 20.0;
    let text = table("y[mm] U[m/s] uu vv ww uv", &whole_channel(), in_units(u_tau, h));
    for given in [None, Some(u_tau)] {
        let hints =
            |nu| Hints { half_height: Some(h), u_tau: given, nu: Some(nu), ..Hints::default() };
        let refusal = read_texts(&[&text], &hints(1e-3 * u_tau * h / RE_TAU)).err().unwrap();
        assert!(refusal.to_string().contains("nu in mm m/s"));
        assert_same(&[&text], &hints(u_tau * h / RE_TAU), 1e-3);
    }
}

#[test]
fn misreadings_and_impossible_profiles_are_refused() {
    let changed = |change: fn(Row) -> Row| table(NAMES, &rows(), |row| change(row).into());
    assert_refused(&[&table("", &rows(), Vec::from)], "columns = [[");
    assert_refused(
        &[&changed(|[y, p, u, uu, vv, ww, uv]| [y, p, u, uu.sqrt(), vv.sqrt(), ww.sqrt(), uv])],
        "look like RMS",
    );
    assert_refused(&[&table("y y+ U urms vrms wrms uv", &rows(), Vec::from)], "taken for RMS");
    assert_refused(
        &[&changed(|[y, p, u, uu, vv, ww, uv]| [y, p, u + 1.0, uu, vv, ww, uv])],
        "line 2: U is 1 at the wall",
    );
    assert_refused(
        &[&changed(|[y, p, u, uu, vv, ww, uv]| [y, p, u, uu, -vv, ww, uv])],
        "cannot be negative",
    );
    assert_refused(
        &[&changed(|[y, p, u, uu, vv, ww, uv]| [y, p, u, uu, vv / 10.0, ww, uv])],
        "exceeds uu vv",
    );
    assert_refused(
        &[&changed(|[y, p, u, uu, vv, ww, uv]| {
            [y, p, u, uu / 240.0, vv / 240.0, ww / 240.0, uv / 240.0]
        })],
        "units",
    );
    assert_refused(&[&table(NAMES, &rows()[..25], Vec::from)], "complete");
    assert_refused(&[&CLEAN.replace("0.867532147", "")], "line 5: column 3");
    assert_refused(&[&CLEAN.replace("0.867532147,", "")], "line 5: has 6 values");
    assert_refused(
        &[&CLEAN.replace(',', "\t").replace("0.867532147", "1,867")],
        "one decimal mark",
    );
    assert_refused(
        &[CLEAN, &changed(|[y, p, u, uu, vv, ww, uv]| [y, 3.0 * p, u, uu, vv, ww, uv])],
        "of one flow",
    );
    assert_refused(&[&CLEAN.replace("0.004815273328", "#DIV/0!")], "line 5: column 1");
    assert_refused(
        &[&changed(|[y, p, u, uu, vv, ww, uv]| [y, p, u, uu, vv, ww / 240.0, uv])],
        "same units",
    );
    assert_refused(&[&table("y y+ Umean u+ v+ w+ uv+", &rows(), Vec::from)], "both look like U");
    assert_refused(&[""], "no rows");
}

#[test]
fn an_asymmetric_channel_is_folded_with_a_warning() {
    let tilted = table(NAMES, &whole_channel(), |[y, p, u, uu, vv, ww, uv]| {
        vec![y, p, u, uu * (0.9 + 0.1 * y), vv, ww, uv]
    });
    assert!(
        assert_same(&[tilted], &Hints::default(), 1e-7)[0].contains("uu is far from symmetric")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_tables_never_panic(
        edits in prop::collection::vec((0..CLEAN.len(), 0..300_usize, "[-0-9eD.,;\t\n \"#é]{0,3}|nan|inf|1e308"), 1..4),
        re_tau in prop::option::of(1.0..1e4),
    ) {
        let mut bytes = CLEAN.as_bytes().to_vec();
        for (at, length, text) in edits {
            let at = at.min(bytes.len());
            bytes.splice(at..bytes.len().min(at + if length < 280 { length % 4 } else { length * 9 }), text.bytes());
        }
        match read_texts(&[&bytes], &Hints { re_tau, ..Hints::default() }) {
            Ok(profile) => prop_assert!((0..=20).all(|i| profile.flow.at(f64::from(i) / 20.0).energy().is_finite())),
            Err(error) => prop_assert!(error.to_string().contains("file0.txt")),
        }
    }
}
