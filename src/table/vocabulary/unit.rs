//! Units, as products of powers of h, u_tau, nu, the metre and the second.

/// The powers of length and of time.
pub type Dimension = [i32; 2];

/// Each spelling, its place among the powers, and its size there. Of two that start alike, the
/// longer comes first.
const SYMBOLS: [(&str, usize, f64); 11] = [
    ("h", 0, 1.0),
    ("delta", 0, 1.0),
    ("utau", 1, 1.0),
    ("ut", 1, 1.0),
    ("nu", 2, 1.0),
    ("mu", 2, 1.0),
    ("mm", 3, 1e-3),
    ("cm", 3, 1e-2),
    ("m", 3, 1.0),
    ("sec", 4, 1.0),
    ("s", 4, 1.0),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    /// Of h, u_tau, nu, the metre and the second.
    powers: [i32; 5],
    factor: f64,
    /// Whether it is only said to be a wall unit, as by a plus sign.
    pub is_plus: bool,
}

/// What is known of a flow, to convert units with. The last three are in metres and seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scales {
    pub re_tau: Option<f64>,
    pub half_height: Option<f64>,
    pub u_tau: Option<f64>,
    pub nu: Option<f64>,
}

impl Unit {
    /// That of a column whose name gives none.
    pub const UNSTATED: Self = Self { powers: [0; 5], factor: 1.0, is_plus: false };

    /// From plain text such as `m^3/s^2`, `(m/s)2 m` or `/(utau2 h)`. All that follows a slash
    /// divides, up to the next star.
    pub fn parse(text: &str) -> Option<Self> {
        let squeezed: String = text.chars().filter(|c| !" ^.".contains(*c)).take(60).collect();
        let mut rest = squeezed.as_str();
        Self::product(&mut rest).filter(|_| rest.is_empty())
    }

    fn product(rest: &mut &str) -> Option<Self> {
        let mut unit = Self::UNSTATED;
        let mut sign = 1;
        while !rest.is_empty() && !rest.starts_with(')') {
            if eat(rest, "/") {
                sign = -1;
            } else if eat(rest, "*") {
                sign = 1;
            } else if eat(rest, "+") {
                unit.is_plus = true;
            } else if !(eat(rest, "rad") || eat(rest, "1")) {
                let base = Self::base(rest)?;
                unit = unit.times(base, sign * exponent(rest));
            }
        }
        Some(unit)
    }

    fn base(rest: &mut &str) -> Option<Self> {
        if eat(rest, "(") {
            return Self::product(rest).filter(|_| eat(rest, ")"));
        }
        let &(_, place, factor) = SYMBOLS.iter().find(|symbol| eat(rest, symbol.0))?;
        Some(Self { powers: std::array::from_fn(|i| (i == place).into()), factor, is_plus: false })
    }

    /// This times a power of another.
    pub fn times(self, other: Self, power: i32) -> Self {
        let sum = |i: usize| self.powers[i].saturating_add(power.saturating_mul(other.powers[i]));
        Self {
            powers: std::array::from_fn(|i| sum(i).clamp(-99, 99)),
            factor: self.factor * other.factor.powi(power),
            is_plus: self.is_plus || other.is_plus,
        }
    }

    /// `None` if it names no scale.
    pub fn dimension(self) -> Option<Dimension> {
        let [h, u_tau, nu, metre, second] = self.powers;
        (self.powers != [0; 5]).then_some([h + u_tau + 2 * nu + metre, second - u_tau - nu])
    }

    /// Whether it is made of metres and seconds.
    pub fn is_physical(self) -> bool {
        self.powers[3..] != [0, 0]
    }

    /// Its size in half-heights and friction velocities, for a quantity of this dimension. The error
    /// says what is wrong or lacking.
    pub fn size(self, dimension: Dimension, scales: &Scales) -> Result<f64, &'static str> {
        let [_, _, nu, metre, second] = match self.dimension() {
            None => [0, 0, i32::from(self.is_plus) * (dimension[0] + dimension[1]), 0, 0],
            Some(own) if own == dimension => self.powers,
            Some(_) => return Err("has units that do not fit that quantity; mend its name"),
        };
        let power = |base: Option<f64>, power: i32| match power {
            0 => Some(1.0),
            _ => base.map(|base| base.powi(power)),
        };
        let viscous = power(scales.re_tau, -nu).ok_or("is in wall units; give re_tau")?;
        let product = scales.re_tau.zip(scales.nu).map(|(re_tau, nu)| re_tau * nu);
        let half_height = scales.half_height.or(product.zip(scales.u_tau).map(|(p, u)| p / u));
        let u_tau = scales.u_tau.or(product.zip(half_height).map(|(p, h)| p / h));
        let physical = match (power(half_height, -metre - second), power(u_tau, second)) {
            (Some(length), Some(speed)) => Some(length * speed),
            _ => power(product, second).filter(|_| metre == -2 * second),
        };
        let lacking = "is in physical units; add a line such as `# h = 0.025 m, u_tau = 0.11 m/s`";
        Ok(self.factor * viscous * physical.ok_or(lacking)?)
    }

    /// A number in this unit, in metres and seconds, if it is made of those and has this dimension.
    pub fn in_metres_and_seconds(self, value: f64, dimension: Dimension) -> Option<f64> {
        (self.powers[..3] == [0; 3] && self.dimension() == Some(dimension))
            .then_some(value * self.factor)
    }
}

fn eat(rest: &mut &str, start: &str) -> bool {
    rest.strip_prefix(start).map(|after| *rest = after).is_some()
}

fn exponent(rest: &mut &str) -> i32 {
    let spellings = [("-1", -1), ("-2", -2), ("-3", -3), ("(-1)", -1), ("2", 2), ("3", 3)];
    spellings.into_iter().find(|(text, _)| eat(rest, text)).map_or(1, |(_, power)| power)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_in_half_heights_and_friction_velocities() {
        let h = 0.025;
        let u_tau = 0.11;
        let re_tau = 200.0;
        let nu = u_tau * h / re_tau;
        let scales =
            |half_height, u_tau, nu| Scales { re_tau: Some(re_tau), half_height, u_tau, nu };
        for known in [
            scales(Some(h), Some(u_tau), None),
            scales(Some(h), None, Some(nu)),
            scales(None, Some(u_tau), Some(nu)),
        ] {
            for (texts, dimension, size) in [
                ("1/h|h^-1|/delta|rad/h|", [-1, 0], 1.0),
                ("+|utau/nu", [-1, 0], re_tau),
                ("1/m|m-1|rad/m|m^(-1)", [-1, 0], h),
                ("1/mm", [-1, 0], 1e3 * h),
                ("m^3/s^2|m3 s-2|(m/s)^2 m|m2/s2*m", [3, -2], 1.0 / (u_tau * u_tau * h)),
                ("m2/s", [2, -1], 1.0 / (u_tau * h)),
                ("+|nu", [2, -1], 1.0 / re_tau),
            ] {
                for text in texts.split('|') {
                    let found = Unit::parse(text).unwrap().size(dimension, &known).unwrap();
                    assert!((found / size - 1.0).abs() < 1e-12, "{text}");
                }
            }
        }
        let size = |text, dimension, known| Unit::parse(text).unwrap().size(dimension, &known);
        assert_eq!(size("m2/s", [2, -1], scales(None, None, Some(0.5))), Ok(0.01));
        assert!(size("1/m", [-1, 0], scales(None, None, Some(nu))).is_err());
        assert!(size("h", [-1, 0], Scales::default()).is_err());
        assert!(["1/ft", "db", "ub2", "2pi", "(m"].iter().all(|text| Unit::parse(text).is_none()));
    }
}
