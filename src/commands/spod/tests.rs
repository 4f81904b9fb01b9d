//! Snapshots against the Fourier coefficients that were taken from them independently.

use super::config::Config;
use super::source::{Batch, Source};
use super::survey::Survey;
use crate::config::document::Document;
use crate::dataset::Source as _;
use crate::flow::Parity;

fn survey(input: &str) -> Survey {
    let folder = tempfile::tempdir().unwrap();
    let (path, data) =
        (folder.path().join("case.toml"), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data"));
    std::fs::write(
        &path,
        format!(
            "[input]\n{}\n[spod]\nn_fft = 8\nalpha = 1\nbeta = 11",
            input.replace("DATA", data)
        ),
    )
    .unwrap();
    let document = Document::load(&path, &[]).unwrap();
    Survey::new(&document, &Config::new(&document).unwrap()).unwrap()
}

#[test]
fn snapshots_give_the_coefficients_of_the_series() {
    let snapshots = survey(
        "snapshots = 'DATA/snapshots/u*.nc'\nbase_flow = 'DATA/snapshots/Ubase.asc'\nnu = 3.5714e-4",
    );
    let series = survey("series = 'DATA/series.h5'");
    let u_tau =
        crate::store::Reader::open(&series.input_files()[0]).unwrap().number("u_tau").unwrap();
    for parity in [Parity::Odd, Parity::Even] {
        let [found, expected] = [&snapshots, &series].map(|survey| {
            let mut batch = Batch::default();
            Source::new(survey, parity, 20_000).unwrap().read(0..8, &mut batch).unwrap();
            batch.records
        });
        let largest = expected.iter().map(|z| z.norm()).fold(0.0, f64::max);
        assert!(largest > 0.0 && found.len() == expected.len());
        assert!(found.iter().zip(&expected).all(|(a, b)| (a / u_tau - b).norm() < 1e-6 * largest));
    }
}
