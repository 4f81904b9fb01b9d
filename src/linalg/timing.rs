//! Our dense kernels beside faer's, at the sizes that occur. `scripts/benchmark.sh kernels` runs it.

use std::hint::black_box;
use std::time::Instant;

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::Solve;
use faer::{Accum::Replace, Mat, Par, Side};

use super::tests::{dense, random};
use super::*;

/// The least time of each, taking turns, as faer's over ours.
fn ratio<A, B>(mut ours: impl FnMut() -> A, mut faers: impl FnMut() -> B) -> f64 {
    let mut least = [f64::INFINITY; 2];
    for _ in 0..200 {
        let start = Instant::now();
        black_box(ours());
        let middle = Instant::now();
        black_box(faers());
        least[1] = least[1].min(middle.elapsed().as_secs_f64());
        least[0] = least[0].min((middle - start).as_secs_f64());
    }
    least[1] / least[0]
}

#[test]
#[ignore = "a benchmark: scripts/benchmark.sh kernels"]
fn benchmark_against_faer() {
    let mut rng = fastrand::Rng::with_seed(1);
    println!(
        "faer's time over ours:\norder  product  Hermitian product  5 eigenpairs  banded solve"
    );
    for n in [32, 48, 64, 96, 160] {
        let a = Matrix::from_fn(n, n, |i, _| random(&mut rng) / (1.0 + i as f64));
        let full = dense(&a);
        let csd = Hermitian::product(&a, &a);
        let mut out = Mat::zeros(n, n);
        assert!((dense(&a.adjoint_times(&a)) - full.adjoint() * &full).norm_l2() < 1e-12);
        let product = ratio(
            || a.adjoint_times(&a),
            || matmul(&mut out, Replace, full.adjoint(), &full, C64::ONE, Par::Seq),
        );
        let lower = BlockStructure::TriangularLower;
        let all = BlockStructure::Rectangular;
        let left = full.adjoint();
        let one = C64::ONE;
        let seq = Par::Seq;
        let faers =
            || triangular::matmul(&mut out, lower, Replace, left, all, &full, all, one, seq);
        let hermitian = ratio(|| Hermitian::product(&a, &a), faers);
        let eigen = ratio(|| leading_eigenpairs(&csd, 5), || out.self_adjoint_eigen(Side::Lower));
        let mut band = Band { real: false, ..Band::zeros(n) };
        (0..n).for_each(|i| band.rows[i].set(DIAGONAL, C64::ONE));
        let solve =
            ratio(|| band.clone().lu().solve(a.clone()), || full.partial_piv_lu().solve(&full));
        println!("{n:5} {product:8.2} {hermitian:18.2} {eigen:13.2} {solve:13.2}");
    }
}
