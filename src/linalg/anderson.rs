//! Anderson mixing for a fixed point `x = g(x)` of Hermitian matrices. The next iterate is the
//! combination of the last few `g(x)` whose residuals `g(x) - x` combine to the least norm.

use std::collections::VecDeque;

use super::Hermitian;

const DEPTH: usize = 8;
/// Keeps the weights bounded where the residuals are nearly dependent.
const RIDGE: f64 = 1e-10;

struct Entry {
    image: Hermitian,
    residual: Hermitian,
    /// The inner products of the residual with itself, and with the earlier ones going back.
    dots: Vec<f64>,
}

#[derive(Default)]
pub struct Anderson {
    /// The newest first.
    entries: VecDeque<Entry>,
}

impl Anderson {
    pub fn next(&mut self, image: Hermitian, residual: Hermitian) -> Hermitian {
        self.entries.truncate(DEPTH - 1);
        let earlier = self.entries.iter().map(|entry| &entry.residual);
        let dots =
            [&residual].into_iter().chain(earlier).map(|other| residual.dot(other)).collect();
        self.entries.push_front(Entry { image, residual, dots });
        let weights = self.weights();
        let terms: Vec<_> =
            weights.into_iter().zip(self.entries.iter().map(|entry| &entry.image)).collect();
        Hermitian::combination(&terms)
    }

    /// Solves `Gram w = 1`, and scales `w` to a sum of 1.
    fn weights(&self) -> Vec<f64> {
        let n = self.entries.len();
        let mut rows = [[1.0; DEPTH + 1]; DEPTH];
        for (i, entry) in self.entries.iter().enumerate() {
            for (j, &dot) in (i..n).zip(&entry.dots) {
                rows[i][j] = dot;
                rows[j][i] = dot;
            }
            rows[i][i] *= 1.0 + RIDGE;
        }
        for k in 0..n {
            let pivot = rows[k];
            for row in (0..n).filter(|&row| row != k) {
                let factor = rows[row][k] / pivot[k];
                rows[row].iter_mut().zip(pivot).for_each(|(entry, pivot)| *entry -= factor * pivot);
            }
        }
        let weights: Vec<f64> = (0..n).map(|k| rows[k][DEPTH] / rows[k][k]).collect();
        let sum: f64 = weights.iter().sum();
        if sum.is_normal() {
            weights.iter().map(|weight| weight / sum).collect()
        } else {
            vec![1.0]
        }
    }
}
