//! What the units of a grid cost, from one that is timed in each cell of a coarse copy of it.

use std::ops::Range;
use std::time::Instant;

use crate::dataset::Records;
use crate::error::Result;
use crate::model::Status;
use crate::work::Worker;

/// One axis of the grid, cut into cells.
struct Axis {
    points: usize,
    cells: usize,
    /// The units from one point to the next.
    stride: usize,
    /// For each cell of this axis and those before it: the seconds of all the units at one of its
    /// points, and of those at the points of this axis that lie before the cell.
    of_one_point: Vec<f64>,
    before: Vec<f64>,
}

impl Axis {
    fn points_of(&self, cell: usize) -> Range<usize> {
        let edge = |cell: usize| (cell * self.points).div_ceil(self.cells);
        edge(cell)..edge(cell + 1)
    }
}

pub struct Costs {
    axes: Vec<Axis>,
    /// The seconds of the whole grid.
    pub total: f64,
    pub timed: usize,
    pub flagged: usize,
}

/// About `sample` cells, as nearly cubes as the grid allows.
fn cut(shape: &[usize], sample: usize) -> Vec<Axis> {
    let mut cells = vec![1; shape.len()];
    while cells.iter().product::<usize>() < sample {
        let divisible = (0..shape.len()).filter(|&axis| cells[axis] < shape[axis]);
        let Some(axis) = divisible.min_by_key(|&axis| cells[axis]) else { break };
        cells[axis] += 1;
    }
    let axis = |axis: usize| Axis {
        points: shape[axis],
        cells: cells[axis],
        stride: shape[axis + 1..].iter().product(),
        of_one_point: vec![],
        before: vec![],
    };
    (0..shape.len()).map(axis).collect()
}

impl Costs {
    pub fn measure(
        shape: &[usize],
        worker: &impl Worker,
        records: &mut Records,
        sample: usize,
    ) -> Result<Self> {
        let mut flagged = 0;
        let costs = Self::new(shape, sample, |unit| {
            // The lesser of two times, since one interruption would count for all the cell's units.
            let mut seconds = f64::INFINITY;
            let mut status = Status::Ok;
            for _ in 0..2 {
                records.reset(1);
                let start = Instant::now();
                status = worker(unit, records)?;
                seconds = seconds.min(start.elapsed().as_secs_f64());
            }
            flagged += usize::from(status != Status::Ok);
            Ok(seconds)
        })?;
        Ok(Self { flagged, ..costs })
    }

    fn new(
        shape: &[usize],
        sample: usize,
        mut time: impl FnMut(usize) -> Result<f64>,
    ) -> Result<Self> {
        let mut axes = cut(shape, sample);
        let timed = axes.iter().map(|axis| axis.cells).product();
        let mut rng = fastrand::Rng::with_seed(1);
        let mut seconds = vec![];
        for mut cell in 0..timed {
            let mut unit = 0;
            for axis in axes.iter().rev() {
                unit += axis.stride * rng.usize(axis.points_of(cell % axis.cells));
                cell /= axis.cells;
            }
            seconds.push(time(unit)?);
        }
        for axis in axes.iter_mut().rev() {
            axis.of_one_point = std::mem::take(&mut seconds);
            for line in axis.of_one_point.chunks(axis.cells) {
                let mut sum = 0.0;
                for (cell, of_one_point) in line.iter().enumerate() {
                    axis.before.push(sum);
                    sum += of_one_point * axis.points_of(cell).len() as f64;
                }
                seconds.push(sum);
            }
        }
        Ok(Self { axes, total: seconds[0], timed, flagged: 0 })
    }

    /// The seconds of a run of units.
    pub fn of(&self, run: &Range<usize>) -> f64 {
        self.before(run.end) - self.before(run.start)
    }

    fn before(&self, unit: usize) -> f64 {
        if unit == self.axes[0].points * self.axes[0].stride {
            return self.total;
        }
        let mut seconds = 0.0;
        let mut place = 0;
        for axis in &self.axes {
            let point = unit / axis.stride % axis.points;
            let cell = point * axis.cells / axis.points;
            place = place * axis.cells + cell;
            let into_cell = point - axis.points_of(cell).start;
            seconds += axis.before[place] + into_cell as f64 * axis.of_one_point[place];
        }
        seconds
    }
}

#[cfg(test)]
mod tests {
    use super::Costs;

    #[test]
    fn a_run_costs_the_sum_of_its_units_and_a_timed_unit_its_own_time() {
        let mut rng = fastrand::Rng::with_seed(7);
        for _ in 0..200 {
            let shape = [rng.usize(1..9), rng.usize(1..9), rng.usize(1..9)];
            let units = shape.iter().product();
            let mut timed = vec![];
            let time = |unit: usize| {
                timed.push(unit);
                Ok(1.0 + unit as f64)
            };
            let costs = Costs::new(&shape, rng.usize(1..600), time).unwrap();
            let of_one = |unit: usize| costs.of(&(unit..unit + 1));
            assert!(timed.iter().all(|&unit| of_one(unit) == 1.0 + unit as f64));
            assert!((0..units).all(|unit| timed.contains(&(of_one(unit) as usize - 1))));
            assert_eq!(costs.of(&(0..units)), costs.total);
        }
    }
}
