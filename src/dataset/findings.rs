//! What is counted in a result for its summary. The counts of its parts add up to those of the
//! whole, however it is divided.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::model::Status;

/// What each value of `status` means.
pub const STATUS_NAMES: [&str; 6] =
    ["pending", "ok", "not converged", "under-resolved", "failed", "no model"];
/// Measures are summed as whole multiples of this, so that the order of the sum does not matter.
const GRAIN: f64 = 1.0 / (1_u64 << 60) as f64;

/// How many units have each status.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Tally(pub [usize; STATUS_NAMES.len()]);

impl Tally {
    pub fn pending(&self) -> usize {
        self.0[0]
    }

    pub fn of(&self, status: Status) -> usize {
        self.0[status as usize]
    }

    pub fn add(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, more)| *own += more);
    }

    /// As "5 ok, 7 pending".
    pub fn in_words(&self) -> String {
        let present = (1..STATUS_NAMES.len()).chain([0]).filter(|&status| self.0[status] > 0);
        let parts = present.map(|status| format!("{} {}", self.0[status], STATUS_NAMES[status]));
        parts.collect::<Vec<String>>().join(", ")
    }
}

/// One unit or more, each with a measure of something.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Group {
    pub units: usize,
    /// The largest measure that is a number, and the first unit that has it.
    pub most: f64,
    pub worst: usize,
    grains: i128,
}

impl Group {
    pub fn mean(&self) -> f64 {
        self.grains as f64 * GRAIN / self.units as f64
    }

    fn merge(&mut self, later: Self) {
        if later.most > self.most || self.most.is_nan() && !later.most.is_nan() {
            self.most = later.most;
            self.worst = later.worst;
        }
        self.units += later.units;
        self.grains = self.grains.saturating_add(later.grains);
    }
}

/// The tally of some units, and a group for each `Kind` of thing that was found among them.
#[derive(Serialize, Deserialize)]
pub struct Findings<Kind: Ord> {
    pub tally: Tally,
    groups: BTreeMap<Kind, Group>,
}

impl<Kind: Ord> Findings<Kind> {
    pub fn none() -> Self {
        Self { tally: Tally::default(), groups: BTreeMap::new() }
    }

    /// The units of one kind are added in ascending order.
    pub fn add(&mut self, kind: Kind, unit: usize, measure: f64) {
        let grains = (measure / GRAIN) as i128;
        self.join(kind, Group { units: 1, most: measure, worst: unit, grains });
    }

    pub fn group(&self, kind: Kind) -> Option<Group> {
        self.groups.get(&kind).copied()
    }

    /// With those of later units.
    pub fn merge(mut self, later: Self) -> Self {
        self.tally.add(later.tally);
        later.groups.into_iter().for_each(|(kind, group)| self.join(kind, group));
        self
    }

    fn join(&mut self, kind: Kind, later: Group) {
        self.groups.entry(kind).and_modify(|group| group.merge(later)).or_insert(later);
    }
}

#[cfg(test)]
mod tests {
    use super::Findings;

    #[test]
    fn the_parts_add_up_to_the_whole_wherever_it_is_cut() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..200 {
            let mut measure = || [f64::NAN, 0.7, rng.f64(), -rng.f64()][rng.usize(..4)];
            let measures: Vec<f64> = (0..20).map(|_| measure()).collect();
            let of = |units: std::ops::Range<usize>| {
                let mut findings = Findings::none();
                units.for_each(|unit| findings.add((), unit, measures[unit]));
                findings
            };
            let cut = rng.usize(..=20);
            let whole = of(0..20).group(()).unwrap();
            let merged = of(0..cut).merge(of(cut..20)).group(()).unwrap();
            assert_eq!((merged.units, merged.mean()), (20, whole.mean()));
            assert_eq!(merged.most, measures.iter().copied().fold(f64::NAN, f64::max));
            assert_eq!(Some(merged.worst), measures.iter().position(|&own| own == merged.most));
        }
    }
}
