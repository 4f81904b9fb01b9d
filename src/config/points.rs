//! The values along an axis: a number, a list or a range.

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::dataset::MAX_AXIS;

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Points {
    One(f64),
    List(Vec<f64>),
    Range(PointRange),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PointRange {
    pub from: f64,
    pub to: f64,
    pub points: usize,
    #[serde(default)]
    pub spacing: Spacing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Spacing {
    #[default]
    Linear,
    Log,
}

// Written out, since a derived one could not say what is wrong inside a range.
impl<'de> Deserialize<'de> for Points {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyPoints)
    }
}

struct AnyPoints;

impl<'de> de::Visitor<'de> for AnyPoints {
    type Value = Points;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a number, a list of numbers or a range")
    }

    fn visit_i64<E>(self, value: i64) -> Result<Points, E> {
        Ok(Points::One(value as f64))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Points, E> {
        Ok(Points::One(value))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Points, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items)).map(Points::List)
    }

    fn visit_map<A: de::MapAccess<'de>>(self, keys: A) -> Result<Points, A::Error> {
        PointRange::deserialize(de::value::MapAccessDeserializer::new(keys)).map(Points::Range)
    }
}

impl Points {
    /// The values, or what is wrong with them.
    pub fn expand(&self) -> std::result::Result<Vec<f64>, String> {
        let values = match self {
            Self::One(value) => vec![*value],
            Self::List(values) => values.clone(),
            Self::Range(range) => range.expand()?,
        };
        match values.len() {
            0 => Err("is empty; give at least one value".into()),
            1..=MAX_AXIS => Ok(values),
            _ => Err(format!("has over {MAX_AXIS} values, the limit")),
        }
    }
}

impl PointRange {
    fn expand(&self) -> std::result::Result<Vec<f64>, String> {
        let Self { from, to, points, spacing } = *self;
        if points > MAX_AXIS {
            return Err(format!("has {points} points; the limit is {MAX_AXIS}"));
        } else if !(from.is_finite() && to.is_finite()) {
            return Err(format!("runs from {from} to {to}; both ends must be finite"));
        } else if points == 1 && from != to {
            return Err("has one point but two ends; give more points, or a single number".into());
        } else if spacing == Spacing::Log && from * to <= 0.0 {
            return Err("is log-spaced, so its ends must have one sign and not be zero".into());
        }
        let last = points.saturating_sub(1);
        let at = |i: usize| i as f64;
        let value = |i: usize| match spacing {
            _ if i == 0 => from,
            _ if i == last => to,
            Spacing::Linear => (from * at(last - i) + to * at(i)) / at(last),
            Spacing::Log => from * libm::pow(to / from, at(i) / at(last)),
        };
        let snapped = |x: f64| {
            if spacing == Spacing::Linear && x.abs() < 1e-14 * (to - from).abs() { 0.0 } else { x }
        };
        Ok((0..points).map(value).map(snapped).collect())
    }
}
