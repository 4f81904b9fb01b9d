//! The waves of a sweep, numbered with the last axis varying fastest.

use std::collections::HashSet;
use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::document::Document;
use super::points::Points;
use crate::error::Result;
use crate::flow::{Flow, Wave};

pub const MAX_WAVES: usize = 1_000_000_000;
/// No coordinate is larger, and none but zero is smaller than its reciprocal.
const LARGEST: f64 = 1e12;
const MAX_NAME_BYTES: usize = 255;

/// The keys of `[grid]`, or of one `[[wave]]`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct GridKeys {
    pub name: Option<String>,
    pub alpha: Option<Points>,
    pub lambda_x_plus: Option<Points>,
    pub beta: Option<Points>,
    pub lambda_z_plus: Option<Points>,
    pub omega: Option<Points>,
    pub c_plus: Option<Points>,
    pub lambda_t_plus: Option<Points>,
    pub y_c_plus: Option<Points>,
    pub from_spod: Option<bool>,
}

/// A way to give one coordinate of a wave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Coordinate {
    Alpha,
    LambdaXPlus,
    Beta,
    LambdaZPlus,
    Omega,
    CPlus,
    LambdaTPlus,
    YCPlus,
}

use Coordinate::*;

/// The choices for the streamwise, spanwise and time axes.
const CHOICES: [&[Coordinate]; 3] =
    [&[Alpha, LambdaXPlus], &[Beta, LambdaZPlus], &[Omega, CPlus, LambdaTPlus, YCPlus]];
#[cfg(feature = "python")]
pub const WALL_UNITS: [Coordinate; 3] = [LambdaXPlus, LambdaZPlus, CPlus];
pub const WAVENUMBERS: [Coordinate; 3] = [Alpha, Beta, Omega];

/// What a result calls a coordinate.
pub struct Labels {
    pub name: &'static str,
    pub units: &'static str,
    pub long_name: &'static str,
}

impl Coordinate {
    pub fn labels(self) -> Labels {
        let (name, units, long_name) = match self {
            Alpha => ("alpha", "1/h", "streamwise wavenumber"),
            LambdaXPlus => ("lambda_x_plus", "nu/u_tau", "streamwise wavelength"),
            Beta => ("beta", "1/h", "spanwise wavenumber"),
            LambdaZPlus => ("lambda_z_plus", "nu/u_tau", "spanwise wavelength"),
            Omega => ("omega", "u_tau/h", "angular frequency"),
            CPlus => ("c_plus", "u_tau", "phase speed"),
            LambdaTPlus => ("lambda_t_plus", "nu/u_tau2", "period"),
            YCPlus => ("y_c_plus", "nu/u_tau", "height of the critical layer"),
        };
        Labels { name, units, long_name }
    }

    pub fn name(self) -> &'static str {
        self.labels().name
    }

    /// Whether it gives a speed, which alpha turns into a frequency.
    pub fn is_speed(self) -> bool {
        matches!(self, CPlus | YCPlus)
    }

    fn given(self, keys: &GridKeys) -> Option<&Points> {
        let all = [
            &keys.alpha,
            &keys.lambda_x_plus,
            &keys.beta,
            &keys.lambda_z_plus,
            &keys.omega,
            &keys.c_plus,
            &keys.lambda_t_plus,
            &keys.y_c_plus,
        ];
        all[self as usize].as_ref()
    }

    /// The wavenumber, frequency or speed for a value, or what is wrong with the value.
    fn convert(self, value: f64, flow: &Flow) -> std::result::Result<f64, String> {
        let re_tau = flow.re_tau();
        match self {
            _ if !value.is_finite() => Err("every value must be finite; for an infinite wavelength, give alpha, beta or omega = 0".into()),
            _ if value != 0.0 && !(1.0 / LARGEST..=LARGEST).contains(&value.abs()) => Err(format!("its size must be from 1e-12 to {LARGEST:e}")),
            LambdaXPlus | LambdaZPlus | LambdaTPlus if value == 0.0 => Err("a wavelength or period cannot be zero".into()),
            LambdaXPlus | LambdaZPlus | LambdaTPlus => Ok(TAU * re_tau / value),
            YCPlus if !(0.0..=flow.geometry().depth() * re_tau).contains(&value) => Err(format!("it must be from 0 to {:.1}", flow.geometry().depth() * re_tau)),
            YCPlus => Ok(flow.at(value / re_tau).mean),
            Alpha | Beta | Omega | CPlus => Ok(value),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GridAxis {
    pub coordinate: Coordinate,
    /// As given.
    pub values: Vec<f64>,
    /// As wavenumbers, frequencies or speeds.
    pub converted: Vec<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Grid {
    Product([GridAxis; 3]),
    /// Each wave's name, and its alpha, beta and omega.
    List(Vec<(String, [f64; 3])>),
}

fn names(which: usize) -> String {
    CHOICES[which].iter().map(|coordinate| coordinate.name()).collect::<Vec<&str>>().join(", ")
}

impl GridAxis {
    /// The streamwise, spanwise or time axis, by its number, if the keys of `section` give it.
    pub fn new(
        document: &Document,
        section: &str,
        keys: &GridKeys,
        which: usize,
        flow: &Flow,
    ) -> Result<Option<Self>> {
        let given: Vec<_> =
            CHOICES[which].iter().filter_map(|&c| Some((c, c.given(keys)?))).collect();
        let (coordinate, points) = match given[..] {
            [] => return Ok(None),
            [one] => one,
            _ => {
                return Err(
                    document.error(section, format!("needs exactly one of {}", names(which)))
                );
            }
        };
        let key = format!("{section}.{}", coordinate.name());
        let mut values = points.expand().map_err(|problem| document.error(&key, problem))?;
        let convert = |&value: &f64| {
            coordinate
                .convert(value, flow)
                .map_err(|why| document.error(&key, format!("holds {value}; {why}")))
        };
        let mut converted = values.iter().map(convert).collect::<Result<Vec<f64>>>()?;
        if which == 1 && flow.geometry().is_round() {
            let is_exact = coordinate == Beta && !matches!(points, Points::Range(_));
            check_orders(document, &key, converted.iter().copied().filter(|_| is_exact))?;
            // A finite wavelength is nearer to that of the order 1 than to that of 0.
            let least = f64::from(coordinate == LambdaZPlus);
            let mut seen = HashSet::new();
            converted.iter_mut().for_each(|n| *n = n.abs().round().max(least).copysign(*n) + 0.0);
            converted.retain(|n| is_exact || seen.insert(n.to_bits()));
            let value = |&n: &f64| if coordinate == Beta { n } else { TAU * flow.re_tau() / n };
            values = converted.iter().map(value).collect();
        }
        Ok(Some(Self { coordinate, converted, values }))
    }
}

/// Refuses a `beta` that does not fit round a pipe.
pub fn check_orders(
    document: &Document,
    key: &str,
    mut orders: impl Iterator<Item = f64>,
) -> Result<()> {
    orders.find(|n| n.fract() != 0.0).map_or(Ok(()), |n| {
        Err(document.error(
            key,
            format!("holds {n}, but in a pipe beta is the azimuthal order; give whole numbers"),
        ))
    })
}

impl Grid {
    pub fn of_wavenumbers(axes: &[Vec<f64>; 3]) -> Self {
        Self::Product([0, 1, 2].map(|i| GridAxis {
            coordinate: WAVENUMBERS[i],
            values: axes[i].clone(),
            converted: axes[i].clone(),
        }))
    }

    pub fn has_axes(keys: &GridKeys) -> bool {
        CHOICES.concat().iter().any(|coordinate| coordinate.given(keys).is_some())
    }

    /// From the keys of `section`.
    pub fn product(
        document: &Document,
        section: &str,
        keys: &GridKeys,
        flow: &Flow,
    ) -> Result<Self> {
        let axis = |which: usize| {
            let missing =
                || document.error(section, format!("needs exactly one of {}", names(which)));
            GridAxis::new(document, section, keys, which, flow)?.ok_or_else(missing)
        };
        let grid = Self::Product([axis(0)?, axis(1)?, axis(2)?]);
        if grid.len() > MAX_WAVES {
            let problem =
                format!("has {} waves; the limit is {MAX_WAVES}, so split it", grid.len());
            return Err(document.error(section, problem));
        }
        Ok(grid)
    }

    pub fn list(document: &Document, waves: &[GridKeys], flow: &Flow) -> Result<Self> {
        let entry = |(number, keys): (usize, &GridKeys)| {
            let section = format!("wave[{number}]");
            let name = keys.name.clone().unwrap_or_default();
            let grid = Self::product(document, &section, keys, flow)?;
            if grid.len() > 1 || keys.from_spod.is_some() {
                let problem = "takes one number for each key; use [grid] for more";
                return Err(document.error(&section, problem));
            } else if name.len() > MAX_NAME_BYTES || name.contains('\0') {
                let problem =
                    format!("needs a name of at most {MAX_NAME_BYTES} bytes, without nulls");
                return Err(document.error(&section, problem));
            }
            let Wave { alpha, beta, omega } = grid.wave(0);
            Ok((name, [alpha, beta, omega]))
        };
        Ok(Self::List((1..).zip(waves).map(entry).collect::<Result<_>>()?))
    }

    pub fn shape(&self) -> Vec<usize> {
        match self {
            Self::Product(axes) => axes.iter().map(|axis| axis.values.len()).collect(),
            Self::List(waves) => vec![waves.len()],
        }
    }

    pub fn axis_names(&self) -> Vec<&'static str> {
        match self {
            Self::Product(axes) => axes.iter().map(|axis| axis.coordinate.name()).collect(),
            Self::List(_) => vec!["wave"],
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Product(axes) => axes.iter().map(|axis| axis.values.len()).product(),
            Self::List(waves) => waves.len(),
        }
    }

    pub fn wave(&self, index: usize) -> Wave {
        let [alpha, beta, omega] = match self {
            Self::List(waves) => waves[index].1,
            Self::Product([x, z, t]) => {
                let nz = z.values.len();
                let nt = t.values.len();
                let alpha = x.converted[index / nt / nz];
                let timing = t.converted[index % nt];
                [
                    alpha,
                    z.converted[index / nt % nz],
                    if t.coordinate.is_speed() { alpha * timing } else { timing },
                ]
            }
        };
        Wave { alpha, beta, omega }
    }
}
