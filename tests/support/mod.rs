//! What the library's and the commands' tests share.
#![allow(dead_code)]

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use fslm::C64;

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files in a folder of the published profiles whose names hold `part`.
pub fn published(folder: &str, part: &str) -> Vec<PathBuf> {
    let root = PathBuf::from(std::env::var_os("FSLM_PROFILES").expect("FSLM_PROFILES is set"));
    let files = std::fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        files.filter(|path| path.file_name().unwrap().to_string_lossy().contains(part)).collect();
    files.sort();
    assert!(!files.is_empty(), "no {part} in {folder}");
    files
}

pub fn csv_rows(text: &str) -> Vec<HashMap<String, String>> {
    let mut lines = text.lines().filter(|line| !line.starts_with('#'));
    let names: Vec<&str> = lines.next().unwrap().split(',').collect();
    lines
        .map(|line| {
            names.iter().zip(line.split(',')).map(|(k, v)| (k.to_string(), v.to_string())).collect()
        })
        .collect()
}

/// The values in a NumPy file of the tests' data, after its header of one line.
pub fn npy<T: bytemuck::Pod>(name: &str) -> Vec<T> {
    let bytes = std::fs::read(project("tests/data").join(name)).unwrap();
    let header = bytes.iter().position(|byte| *byte == b'\n').unwrap() + 1;
    bytes[header..].chunks(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
}

fn chebyshev_points(count: usize) -> Vec<f64> {
    (0..count).map(|j| -(PI * j as f64 / (count - 1) as f64).cos()).collect()
}

/// Ascending Chebyshev points and their Clenshaw-Curtis weights, for an odd count.
pub fn chebyshev(count: usize) -> (Vec<f64>, Vec<f64>) {
    let n = (count - 1) as f64;
    let angle = |j: usize| PI * j as f64 / n;
    let weight = |j: usize| {
        let halved = |is_end: bool| if is_end { 0.5 } else { 1.0 };
        let moment = |k: usize| {
            halved(k == 0 || k == count - 1) * 2.0 / (1.0 - (k * k) as f64)
                * (k as f64 * angle(j)).cos()
        };
        halved(j == 0 || j == count - 1) * 2.0 / n * (0..count).step_by(2).map(moment).sum::<f64>()
    };
    (chebyshev_points(count), (0..count).map(weight).collect())
}

/// A mode's u, then v, then w, on Chebyshev points.
pub fn sampled(mode: &fslm::Mode, count: usize) -> Vec<C64> {
    let samples = mode.sample(&chebyshev_points(count));
    (0..3).flat_map(|component| samples.iter().map(move |point| point[component])).collect()
}

/// The energy inner product of two such profiles.
pub fn inner(a: &[C64], b: &[C64]) -> C64 {
    // The weights take far longer to compute than the product does.
    thread_local!(static WEIGHTS: RefCell<HashMap<usize, Vec<f64>>> = RefCell::default());
    let points = a.len() / 3;
    let weights = WEIGHTS.with_borrow_mut(|known| {
        known.entry(points).or_insert_with(|| chebyshev(points).1).clone()
    });
    a.iter().zip(b).zip(weights.iter().cycle()).map(|((a, b), weight)| a.conj() * b * weight).sum()
}

pub fn collinearity(a: &[C64], b: &[C64]) -> f64 {
    inner(a, b).norm() / (inner(a, a).re * inner(b, b).re).sqrt()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64, what: &str) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{what}: {found:e} against {expected:e}");
}

/// The largest, or NaN if any is. `f64::max` would drop a NaN, and so let it pass.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let larger = |a: f64, b: f64| if a > b || a.is_nan() { a } else { b };
    values.into_iter().reduce(larger).expect("there are values to compare")
}

/// Says so past the test runner, which hides what a passing test prints.
pub fn skipped(what: &str) {
    let _ =
        std::io::Write::write_all(&mut std::io::stderr(), format!("skipped: {what}\n").as_bytes());
}

/// The default, but for the twenty noise modes that the older reference values have.
pub fn twenty_modes() -> fslm::Settings {
    let mut settings = fslm::Settings::default();
    settings.noise_modes = 20;
    settings
}

#[test]
fn a_nan_is_the_largest_wherever_it_stands() {
    assert!(largest([f64::NAN, 1.0]).is_nan() && largest([1.0, f64::NAN, 2.0]).is_nan());
    assert_eq!(largest([1.0, 3.0, 2.0]), 3.0);
}
