//! The cubic spline through a table and its mirror image.

use super::Geometry;

/// One quantity against the distance from the wall, which ascends from 0 to at most 1, or in a
/// boundary layer further.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Curve {
    pub distance: Vec<f64>,
    pub values: Vec<f64>,
}

/// A not-a-knot cubic spline across the whole flow.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) struct Spline {
    x: Vec<f64>,
    f: Vec<f64>,
    second_derivatives: Vec<f64>,
}

impl Spline {
    /// `sign` is 1 for a quantity that is even about the middle and -1 for an odd one.
    /// The curve needs three points.
    pub(super) fn mirrored(geometry: Geometry, curve: &Curve, sign: f64) -> Self {
        let middle =
            if geometry.is_open() { curve.distance[curve.distance.len() - 1] } else { 1.0 };
        let lower = curve.distance.partition_point(|&d| d < middle - 1e-9);
        let mut x = curve.distance[..lower].to_vec();
        let mut f = curve.values[..lower].to_vec();
        let level =
            if sign < 0.0 && geometry.has_a_moving_wall() { curve.odd_about() } else { 0.0 };
        if let Some(&centre) = curve.values.get(lower) {
            x.push(middle);
            f.push(if sign < 0.0 { level } else { centre });
        }
        x.extend(curve.distance[..lower].iter().rev().map(|&d| 2.0 * middle - d));
        f.extend(curve.values[..lower].iter().rev().map(|value| level + sign * (value - level)));

        let n = x.len();
        let h = |i: usize| x[i + 1] - x[i];
        let slope = |i: usize| (f[i + 1] - f[i]) / h(i);
        let row = |i: usize| {
            let left = h(i - 1);
            let right = h(i);
            // In the first and last rows the not-a-knot condition replaces the end value.
            let end =
                |near: f64, far: f64| ((near + far) * (near / far + 2.0), far - near * near / far);
            match i {
                1 => (0.0, end(left, right).0, end(left, right).1),
                _ if i == n - 2 => (end(right, left).1, end(right, left).0, 0.0),
                _ => (left, 2.0 * (left + right), right),
            }
        };
        let mut m = vec![0.0; n];
        let mut upper = vec![0.0; n];
        for i in 1..n - 1 {
            let (below, diagonal, above) = row(i);
            let pivot = diagonal - below * upper[i - 1];
            upper[i] = above / pivot;
            m[i] = (6.0 * (slope(i) - slope(i - 1)) - below * m[i - 1]) / pivot;
        }
        for i in (1..n - 2).rev() {
            m[i] -= upper[i] * m[i + 1];
        }
        m[0] = m[1] + (m[1] - m[2]) * h(0) / h(1);
        m[n - 1] = sign * m[0];
        Self { x, f, second_derivatives: m }
    }

    pub(super) fn middle(&self) -> f64 {
        0.5 * self.x[self.x.len() - 1]
    }

    /// The Taylor coefficients at `x` of the piece that starts at or before it.
    pub(super) fn cubic_at(&self, x: f64) -> [f64; 4] {
        let i = self.x.partition_point(|&knot| knot <= x).clamp(1, self.x.len() - 1) - 1;
        let h = self.x[i + 1] - self.x[i];
        let t = x - self.x[i];
        let m = &self.second_derivatives;
        let c1 = (self.f[i + 1] - self.f[i]) / h - h * (2.0 * m[i] + m[i + 1]) / 6.0;
        let c2 = m[i] / 2.0;
        let c3 = (m[i + 1] - m[i]) / (6.0 * h);
        [
            self.f[i] + t * (c1 + t * (c2 + t * c3)),
            c1 + t * (2.0 * c2 + 3.0 * t * c3),
            c2 + 3.0 * t * c3,
            c3,
        ]
    }
}

impl Curve {
    /// The value and the slope of the spline through this curve, at other wall distances. `profile`
    /// is its place among U, uu, vv, ww and uv.
    pub fn resampled(
        &self,
        geometry: Geometry,
        profile: usize,
        distances: &[f64],
    ) -> Vec<[f64; 2]> {
        let spline = Spline::mirrored(geometry, self, geometry.profile_signs()[profile]);
        distances.iter().map(|&d| spline.cubic_at(d)).map(|cubic| [cubic[0], cubic[1]]).collect()
    }

    /// The value at a distance of 1, from the cubic that is odd about it and meets the last rows.
    fn odd_about(&self) -> f64 {
        let last = self.distance.len() - 1;
        let [(a, f), (b, g), (c, h)] =
            [0, 1, 2].map(|i| (1.0 - self.distance[last - i], self.values[last - i]));
        let weights = [b * c * (c * c - b * b), c * a * (a * a - c * c), a * b * (b * b - a * a)];
        (weights[0] * f + weights[1] * g + weights[2] * h) / weights.iter().sum::<f64>()
    }

    /// A boundary layer's curve, continued to a height if it ends below that. The mean levels off, and a
    /// stress fades, over the lengths that they do in simulations.
    pub(super) fn continued(&self, height: f64, is_mean: bool) -> Self {
        let last = self.distance.len() - 1;
        let mut curve = self.clone();
        let end = self.distance[last];
        let value = self.values[last];
        let slope = (value - self.values[last - 1]) / (end - self.distance[last - 1]);
        let (length, limit) =
            if is_mean { (0.07, value + 0.07 * slope.max(0.0)) } else { (0.1, 0.0) };
        for beyond in (1..)
            .map(|j| 0.025 * f64::from(j))
            .take_while(|x| end < height && end + x < height + 0.1)
        {
            curve.distance.push(end + beyond);
            curve.values.push(limit + (value - limit) * libm::exp(-beyond / length));
        }
        curve
    }

    /// Where it first reaches 99% of its last value.
    pub fn thickness(&self) -> f64 {
        let d = &self.distance;
        let level = 0.99 * self.values[self.values.len() - 1];
        let i = self.values.iter().position(|value| *value >= level).unwrap_or(0).max(1);
        d[i] - (d[i] - d[i - 1]) * (self.values[i] - level) / (self.values[i] - self.values[i - 1])
    }

    /// Where the modulus is largest, and the value there.
    pub fn peak(&self) -> (f64, f64) {
        let points = self.distance.iter().copied().zip(self.values.iter().copied());
        points.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or_default()
    }

    pub fn scale(&mut self, factor: f64) {
        self.values.iter_mut().for_each(|value| *value = *value * factor + 0.0);
    }
}
