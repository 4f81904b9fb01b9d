//! Inputs and results that are too large to hold in memory.

use crate::case::Case;
use crate::support::assert_close;

const ONE_GB: [&str; 2] = ["prlimit", "--as=1000000000"];

#[test]
fn a_run_of_1e8_waves_stops_and_resumes_in_little_memory() {
    let case = Case::new(
        "flow.re_tau = 180\nmodel.run = 'resolvent'\noutput = { modes = 0, values = 1 }\n[grid]\n\
         alpha = { from = 1, to = 3, points = 1000 }\nbeta = { from = 3, to = 12, points = 1000 }\n\
         c_plus = { from = 8, to = 16, points = 100 }",
    );
    let out = case.under(&ONE_GB, 2, "run case.toml --time-limit 0s").exits(75).out;
    assert!(out.contains("100000000 pending") && out.contains("Unfinished"), "{out}");
    let log = case.under(&ONE_GB, 3, "run case.toml --resume --time-limit 0s").exits(75).log;
    assert!(log.contains("100000000 of 100000000 waves pending"), "{log}");
}

#[test]
fn a_list_of_waves_that_memory_cannot_hold_is_refused() {
    let waves = "[[wave]]\nalpha=1\nbeta=11\nomega=11\n".repeat(700_000);
    let case = Case::new(&format!("flow.re_tau = 180\n{waves}"));
    case.under(&ONE_GB, 0, "run case.toml").refuses("give the job more, split the list");
}

#[test]
fn a_large_spod_file_is_read_as_it_is_needed() {
    let case = Case::new(
        "flow.re_tau = 180\nspod.file = 'spod.h5'\nmodel.run = 'slm'\n\
         grid = { alpha = [1, 2.5, 170], beta = [7.25, 170], omega = [1, 30.5, 170] }",
    );
    // Its logarithm is linear, so that interpolation is exact.
    let eigenvalue =
        |[alpha, beta, omega]: [f64; 3]| (0.01 * alpha - 0.02 * beta + 0.03 * omega).exp();
    let axis: Vec<f64> = (1..=170).map(f64::from).collect();
    let file = hdf5::File::create(case.path("spod.h5")).unwrap();
    for name in ["alpha", "beta", "omega"] {
        file.new_dataset_builder().with_data(&axis).create(name).unwrap();
    }
    let at = |(i, j, k, _): (usize, usize, usize, usize)| eigenvalue([axis[i], axis[j], axis[k]]);
    let values = ndarray::Array::from_shape_fn((170, 170, 170, 1), at);
    file.new_dataset_builder().with_data(&values).create("eigenvalue").unwrap();
    file.new_attr::<f64>().create("re_tau").unwrap().write_scalar(&180.0).unwrap();
    let parity: hdf5::types::VarLenUnicode = "odd".parse().unwrap();
    file.new_attr_builder().with_data(&[parity]).create("parity").unwrap();
    file.close().unwrap();

    case.fslm(2, "run case.toml").exits(0);
    let found = case.read::<f64>("result.h5", "spod_eigenvalue");
    assert_eq!(found.len(), 18);
    for (wave, found) in found.into_iter().enumerate() {
        let alpha = [1.0, 2.5, 170.0][wave / 6];
        let beta = [7.25, 170.0][wave / 3 % 2];
        let omega = [1.0, 30.5, 170.0][wave % 3];
        assert_close(found, eigenvalue([alpha, beta, omega]), 1e-12, "the eigenvalue");
    }
    let wider = "--set grid.alpha=[1,2,200] --set grid.omega=[1,2,3,200] --set spod.eigenvalue=1";
    let log = case.fslm(0, &format!("run case.toml --overwrite {wider}")).exits(0).log;
    assert!(log.contains("12 of 24 waves take spod.eigenvalue"), "{log}");
}
