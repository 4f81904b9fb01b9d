//! Seeded comparisons with faer's dense routines.

use faer::Mat;
use fastrand::Rng;

use super::*;

pub fn random(rng: &mut Rng) -> C64 {
    C64::new(rng.f64() - 0.5, rng.f64() - 0.5)
}

pub fn dense(matrix: &Matrix) -> Mat<C64> {
    Mat::from_fn(matrix.rows(), matrix.cols(), |i, j| matrix.get(i, j))
}

fn assert_eigenpairs(factor: &Matrix, count: usize) {
    let full = dense(factor).adjoint() * dense(factor);
    let exact = full.self_adjoint_eigenvalues(faer::Side::Lower).unwrap();
    let top = exact[exact.len() - 1];
    let found = leading_eigenpairs(&Hermitian::product(factor, factor), count).unwrap();
    let vectors = dense(&found.vectors);
    assert_eq!(found.values.len(), count.min(factor.cols()));
    for (j, (value, exact)) in found.values.iter().zip(exact.iter().rev()).enumerate() {
        assert!((value - exact).abs() < 1e-13 * top, "value {j}: {value} against {exact}");
        let residual = &full * vectors.col(j) - vectors.col(j) * faer::Scale(C64::from(*value));
        assert!(residual.norm_l2() < 1e-11 * top, "residual {j}");
        for i in (0..=j).filter(|_| *value > 1e-6 * top) {
            let dot: C64 = vectors.col(i).adjoint() * vectors.col(j);
            assert!((dot - f64::from(i == j)).norm() < 1e-8, "vectors {i} and {j}: {dot}");
        }
    }
}

#[test]
fn eigenpairs_of_flat_graded_and_singular_matrices() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let rank = rng.usize(1..80);
        let order = rng.usize(1..80);
        let decay = rng.i32(0..5);
        let factor =
            Matrix::from_fn(rank, order, |i, _| random(&mut rng) / (1.0 + i as f64).powi(decay));
        assert_eigenpairs(&factor, rng.usize(1..45));
    }
}

#[test]
fn eigenpairs_of_diagonal_matrices_with_and_without_repeats() {
    for repeats in [1, 3] {
        let entry = |i: usize, j| C64::from(f64::from(i == j) * (1 + i / repeats) as f64);
        assert_eigenpairs(&Matrix::from_fn(30, 30, entry), 12);
    }
}

#[test]
fn zero_and_non_finite_matrices_have_no_eigenpairs() {
    for value in [0.0, f64::NAN, f64::INFINITY] {
        let factor = Matrix::from_fn(9, 9, |_, _| value.into());
        assert!(leading_eigenpairs(&Hermitian::product(&factor, &factor), 3).is_none());
    }
}

#[test]
fn banded_products_and_solves_match_dense_ones() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..40 {
        let sizes = [rng.usize(3..30), rng.usize(3..30)];
        let n = sizes[0] + sizes[1];
        let mut full = Mat::<C64>::zeros(n, n);
        let mut block = |row: usize, col: usize, centre: usize| {
            let mut band =
                Band { cols: sizes[col], centre, real: false, ..Band::zeros(sizes[row]) };
            for (i, entries) in band.rows.iter_mut().enumerate() {
                for j in i.saturating_sub(centre)..sizes[col].min(i + 15 - centre) {
                    let value = random(&mut rng) + 8.0 * f64::from(i == j);
                    entries.set(j + centre - i, value);
                    full[(row * sizes[0] + i, col * sizes[0] + j)] = value;
                }
            }
            band
        };
        let diagonal = [block(0, 0, DIAGONAL), block(1, 1, DIAGONAL)];
        let matrix =
            BlockBand { diagonal, coupling: Some(block(1, 0, DIAGONAL + 1)), feedback: None };
        let x = Matrix::from_fn(n, rng.usize(1..60), |_, _| random(&mut rng));
        for (op, full) in [(Op::Plain, full.clone()), (Op::Adjoint, full.adjoint().to_owned())] {
            let product = matrix.times(op, &x);
            assert!((dense(&product) - &full * dense(&x)).norm_max() < 1e-13);
            let back = matrix.clone().factorise().solve(op, product);
            assert!((dense(&back) - dense(&x)).norm_max() < 1e-13);
        }
    }
}
