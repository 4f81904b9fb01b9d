//! SPOD of synthetic series.

use super::*;

/// The densities and leading mode at each frequency.
fn decompose(welch: &Welch, series: &[Vec<C64>], time_step: f64) -> Vec<Decomposition> {
    let bins: Vec<usize> = (0..welch.length).collect();
    let unknowns = series[0].len();
    let mut spectra = CrossSpectra::default();
    spectra.reset(bins.len(), welch.blocks(series.len()), unknowns);
    for block in series.windows(welch.length).step_by(welch.shift) {
        let rows: Vec<&[C64]> = block.iter().map(Vec::as_slice).collect();
        spectra.add(|out| welch.transform(&rows, &bins, out));
    }
    let density = |bin: &usize| {
        let mut found = spectra.decompose(*bin, unknowns, 1);
        found.values.iter_mut().for_each(|value| *value *= welch.density_scale(time_step));
        found
    };
    bins.iter().map(density).collect()
}

#[test]
fn eigenvalues_sum_to_the_mean_energy() {
    let mut rng = fastrand::Rng::with_seed(5);
    // Fewer blocks than unknowns, and more. Every sample has the energy 11.
    for (samples, length) in [(60, 32), (400, 15)] {
        let series: Vec<Vec<C64>> =
            (0..samples).map(|_| (0..11).map(|_| C64::cis(7.0 * rng.f64())).collect()).collect();
        let welch = Welch::new(length, length / 2);
        let omega = welch.frequencies(0.3);
        let total: f64 =
            decompose(&welch, &series, 0.3).iter().flat_map(|found| &found.values).sum();
        assert!((total * (omega[1] - omega[0]) - 11.0).abs() < 1e-11, "{total}");
    }
}

#[test]
fn a_downstream_wave_is_found_at_positive_omega_with_its_shape() {
    let welch = Welch::new(32, 16);
    let mut rng = fastrand::Rng::with_seed(6);
    let omega = welch.frequencies(0.1)[21];
    let shape = [1.0, -2.0, 0.5].map(|x| C64::new(x, x * x));
    let sample = |t: usize| {
        shape
            .iter()
            .map(|z| z * C64::cis(-omega * 0.1 * t as f64) + 0.01 * (rng.f64() - 0.5))
            .collect()
    };
    let found = decompose(&welch, &(0..200).map(sample).collect::<Vec<_>>(), 0.1);
    let peak = (0..32).max_by(|&a, &b| found[a].values[0].total_cmp(&found[b].values[0]));
    assert!(omega > 0.0 && peak == Some(21));
    assert!(collinearity(found[21].modes[0].as_chunks().0, &[shape], &[1.0]) > 0.999_999);
}

#[test]
fn confidence_interval_is_that_of_chi_squared() {
    // With 20 degrees of freedom the quantiles are 34.17 and 9.591.
    let [low, high] = Welch::confidence(Welch::new(16, 0).independent_blocks(10));
    assert!((low - 20.0 / 34.17).abs() < 1e-3 && (high - 20.0 / 9.591).abs() < 1e-2);
    assert!((4.0..6.0).contains(&Welch::new(64, 48).independent_blocks(10)));
}
