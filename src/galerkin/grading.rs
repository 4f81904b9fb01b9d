//! Meshes whose elements are spread evenly in the integral of a density.

/// The running integral of the density of elements, from the wall to the far end.
pub struct Grading {
    distance: Vec<f64>,
    integral: Vec<f64>,
}

impl Grading {
    /// Wall distances from 0 to `depth`, four to an element, and the density after each but the last.
    pub fn sample(depth: f64, density: impl Fn(f64) -> f64) -> (Vec<f64>, Vec<f64>) {
        let (mut distance, mut densities) = (Vec::with_capacity(256), Vec::with_capacity(256));
        let mut d = 0.0;
        while d < depth {
            distance.push(d);
            densities.push(density(d));
            d = (d + 0.25 / densities[densities.len() - 1]).min(depth);
        }
        distance.push(depth);
        (distance, densities)
    }

    /// From the samples of each side, against the distance from its own wall.
    pub fn new(sides: impl IntoIterator<Item = (Vec<f64>, Vec<f64>)>) -> Self {
        let mut sides = sides.into_iter();
        let (mut distance, mut density) = sides.next().unwrap_or_default();
        if let Some((other, other_density)) = sides.next() {
            distance.extend(other.iter().rev().skip(1).map(|d| 2.0 * other[other.len() - 1] - d));
            density.extend(other_density.iter().rev());
        }
        let mut integral = vec![0.0; distance.len()];
        for (i, density) in density.iter().enumerate() {
            integral[i + 1] = integral[i] + density * (distance[i + 1] - distance[i]);
        }
        Self { distance, integral }
    }

    /// The number of elements at unit density.
    pub fn total(&self) -> f64 {
        self.integral[self.integral.len() - 1]
    }

    /// The ends of this many elements.
    pub fn breaks(&self, elements: usize) -> Vec<f64> {
        let mut i = 0;
        let at = |j: usize| {
            let target = self.total() * j as f64 / elements as f64;
            while self.integral[i + 1] < target {
                i += 1;
            }
            let share = (target - self.integral[i]) / (self.integral[i + 1] - self.integral[i]);
            self.distance[i] + share * (self.distance[i + 1] - self.distance[i])
        };
        (0..elements).map(at).chain(self.distance.last().copied()).collect()
    }
}
