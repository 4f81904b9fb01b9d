//! Meshes whose elements are spread evenly in the integral of a density.

/// A density of elements is sampled this many times in each element that it asks for.
const SAMPLES_IN_AN_ELEMENT: f64 = 4.0;

/// A density of elements on one side of the flow, as a staircase.
#[derive(Default)]
pub struct Samples {
    /// From that side's wall.
    distances: Vec<f64>,
    /// Between each of those and the next.
    densities: Vec<f64>,
}

impl Samples {
    /// From the wall to `depth`.
    pub fn new(depth: f64, density_at: impl Fn(f64) -> f64) -> Self {
        let mut distances = Vec::with_capacity(256);
        let mut densities = Vec::with_capacity(256);
        let mut distance = 0.0;
        while distance < depth {
            let density = density_at(distance);
            distances.push(distance);
            densities.push(density);
            distance = (distance + 1.0 / SAMPLES_IN_AN_ELEMENT / density).min(depth);
        }
        distances.push(depth);
        Self { distances, densities }
    }
}

/// The running integral of the density of elements, from the wall to the far end.
pub struct Grading {
    distance: Vec<f64>,
    integral: Vec<f64>,
}

impl Grading {
    /// From the samples of the lower side, and of any upper one.
    pub fn new(sides: impl IntoIterator<Item = Samples>) -> Self {
        let mut sides = sides.into_iter();
        let Samples { mut distances, mut densities } = sides.next().unwrap_or_default();
        if let Some(upper) = sides.next() {
            let width = 2.0 * upper.distances[upper.distances.len() - 1];
            distances.extend(upper.distances.iter().rev().skip(1).map(|d| width - d));
            densities.extend(upper.densities.iter().rev());
        }
        let mut integral = vec![0.0; distances.len()];
        for (i, density) in densities.iter().enumerate() {
            integral[i + 1] = integral[i] + density * (distances[i + 1] - distances[i]);
        }
        Self { distance: distances, integral }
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
