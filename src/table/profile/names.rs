//! What a column holds, going by its name.

use crate::table::vocabulary;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Y,
    YPlus,
    Mean,
    Uu,
    Vv,
    Ww,
    Uv,
}

impl Quantity {
    /// The quantities that are not coordinates.
    pub const VALUES: [Self; 5] = [Self::Mean, Self::Uu, Self::Vv, Self::Ww, Self::Uv];

    pub fn name(self) -> &'static str {
        ["y", "y_plus", "U", "uu", "vv", "ww", "uv"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Role {
    pub quantity: Quantity,
    /// Whether the column holds the square root of the quantity.
    pub rms: bool,
    /// Whether the name says that it is in wall units, or over the half-height.
    pub scaled: bool,
    /// Whether the name could mean something else, so that a plainer one is preferred.
    pub doubtful: bool,
}

impl Role {
    pub fn is_coordinate(&self) -> bool {
        !Quantity::VALUES.contains(&self.quantity)
    }
}

pub const KNOWN_NAMES: &str =
    "y, y_plus, U, uu, vv, ww, uv, -uv, u_rms, v_rms, w_rms, and _ for a column to skip";

/// The axis that a file has normal to the wall. The flow is along x, or in a pipe along z.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Normal {
    Y,
    Z,
    Radial,
}

impl Normal {
    /// The streamwise, wall-normal and spanwise directions.
    fn axes(self) -> [&'static Axis; 3] {
        match self {
            Self::Y => [&X, &Y, &Z],
            Self::Z => [&X, &Z, &Y],
            Self::Radial => [&AXIAL, &RADIAL, &AZIMUTHAL],
        }
    }
}

/// The ways to write one direction.
struct Axis {
    letter: &'static str,
    digit: &'static str,
    velocities: [&'static str; 3],
}

const X: Axis = Axis { letter: "x", digit: "1", velocities: ["u", "ux", "u1"] };
const Y: Axis = Axis { letter: "y", digit: "2", velocities: ["v", "uy", "u2"] };
const Z: Axis = Axis { letter: "z", digit: "3", velocities: ["w", "uz", "u3"] };
const AXIAL: Axis = Axis { letter: "z", digit: "3", velocities: ["u", "uz", "ux"] };
const RADIAL: Axis = Axis { letter: "y", digit: "1", velocities: ["ur", "ur", "ur"] };
const AZIMUTHAL: Axis = Axis { letter: "t", digit: "2", velocities: ["uphi", "ut", "utheta"] };

// In these patterns `A` is the velocity along one axis, `I` its letter and `M` its digit. `B`, `J`
// and `N` are the same for a second axis.
const WALL_DISTANCE: &str = "I xM";
const OVER_HALF_HEIGHT: &str =
    "I/h I/delta I/d Ih Ioverh Ioverdelta Idelta I/delta99 I/d99 xM/h xM/delta";
const IN_WALL_UNITS: &str = "Ip Iutau/nu utauI/nu";
const MEAN: &str = "A Am Amed AmeanI meanvelocity";
const COVARIANCE: &str = "AB BA rAB rMN rNM rIJ uuMN uuNM uuIJ uiujMN covAB ApBp uprime2meanIJ";
const VARIANCE: &str = "A2 varA Avar Arms2";
const RMS: &str = "Arms rmsA sqrtAA sqrtA2 Astd stdA sigmaA σA";
const AVERAGES: [&str; 4] = ["mean", "avg", "ave", "bar"];
/// Without a second factor, a prime stands for the RMS.
const PRIMED: &str = "A' Aprime";

impl Axis {
    fn spells(&self, second: &Self, patterns: &str, name: &str) -> bool {
        (0..3).any(|style| {
            patterns.split(' ').any(|pattern| {
                let rest = pattern.chars().try_fold(name, |rest, symbol| match symbol {
                    'A' => rest.strip_prefix(self.velocities[style]),
                    'B' => rest.strip_prefix(second.velocities[style]),
                    'I' => rest.strip_prefix(self.letter),
                    'J' => rest.strip_prefix(second.letter),
                    'M' => rest.strip_prefix(self.digit),
                    'N' => rest.strip_prefix(second.digit),
                    _ => rest.strip_prefix(symbol),
                });
                rest == Some("")
            })
        })
    }

    fn has(&self, patterns: &str, name: &str) -> bool {
        self.spells(self, patterns, name)
    }
}

/// A name without its typography and its units.
struct Name {
    core: String,
    negated: bool,
    scaled: bool,
    /// Whether a remark after the name says so.
    rms: bool,
    /// Whether it bears a mark that makes it another quantity to some, as in `y*`.
    marked: bool,
}

impl Name {
    fn new(name: &str) -> Self {
        let whole = vocabulary::Name::new(name);
        let (mut name, remark) = (whole.text.clone(), &whole.brackets);
        let rms = remark.contains("rms") || remark.contains("r.m.s");
        if name.len() == 1 && (rms || remark.contains("var")) {
            name = name.repeat(2);
        }
        let mut core: String =
            name.chars().filter(|c| c.is_alphanumeric() || "'/-".contains(*c)).collect();
        let mut drop_unit = |units: &str| {
            let rest = units.split(' ').find_map(|unit| core.strip_suffix(unit).map(str::len));
            rest.inspect(|&length| core.truncate(length)).is_some()
        };
        let scaled = drop_unit("/utau2 /utau /ut2 /ut") || whole.is_plus();
        drop_unit("/ub2 /ub /ubulk2 /ubulk /uc2 /uc /u02 /u0");
        // A star between two factors multiplies them.
        let is_mark = |after: &str| !after.trim_start().starts_with(['u', 'v', 'w', 'y', 'z']);
        let marked = name.contains(['~', '†']) || name.split('*').skip(1).any(is_mark);
        Self { core, negated: whole.negated, scaled, rms, marked }
    }

    fn coordinate(&self, normal: Normal) -> Option<Role> {
        let is = |patterns: &str| !self.negated && normal.axes()[1].has(patterns, &self.core);
        let role = |quantity, scaled| Role { quantity, rms: false, scaled, doubtful: self.marked };
        let is_radial = |patterns: &str| normal == Normal::Radial && is(patterns);
        if is(IN_WALL_UNITS) || self.scaled && (is(WALL_DISTANCE) || is_radial("1-r r-r")) {
            Some(role(Quantity::YPlus, true))
        } else if is(OVER_HALF_HEIGHT)
            || normal == Normal::Y && is("eta")
            || is_radial("1-r 1-r/r y/r")
        {
            Some(role(Quantity::Y, true))
        } else if is_radial("r r/r") && !self.scaled {
            Some(Role { doubtful: self.core == "r", ..role(Quantity::Y, false) })
        } else {
            is(WALL_DISTANCE).then(|| role(Quantity::Y, false))
        }
    }

    /// The statistic that `core`, the name or a part of it, stands for.
    fn statistic(&self, core: &str, [along, normal, span]: [&Axis; 3]) -> Option<Role> {
        let role =
            |quantity, rms| Role { quantity, rms, scaled: self.scaled, doubtful: self.marked };
        let unprimed = core.replace('\'', "");
        if along.spells(normal, COVARIANCE, &unprimed) {
            return Some(role(Quantity::Uv, false));
        }
        if self.negated {
            return None;
        }
        if along.has(MEAN, core) {
            return Some(role(Quantity::Mean, false));
        }
        let components = [(Quantity::Uu, along), (Quantity::Vv, normal), (Quantity::Ww, span)];
        let find = |patterns: &str, name: &str, rms: bool| {
            let found = components.iter().find(|(_, axis)| axis.has(patterns, name));
            found.map(|(quantity, _)| role(*quantity, rms))
        };
        (find(PRIMED, core, true).or(find(RMS, &unprimed, true)))
            .or(find(COVARIANCE, &unprimed, self.rms))
            .or(find(VARIANCE, &unprimed, self.rms))
    }
}

/// Recognises the spellings of the common databases and solvers, in any letter case.
pub fn role(name: &str, normal: Normal) -> Option<Role> {
    let name = Name::new(name);
    let statistic = |core: &str| name.statistic(core, normal.axes());
    // The mean of a primed velocity is not its RMS.
    let averaged = || statistic(unaveraged(&name.core)).filter(|role| !role.rms);
    // As `yp` is y+, so `uup` is uu+. But a p may also be a prime, or the pressure.
    let with_p = || {
        let role = statistic(name.core.strip_suffix('p').filter(|core| !core.contains('\''))?)?;
        Some(Role { doubtful: true, ..role })
    };
    name.coordinate(normal).or_else(|| statistic(&name.core)).or_else(averaged).or_else(with_p)
}

/// Whether a name is that of the fluid's density.
pub fn is_density(name: &str) -> bool {
    let core = Name::new(name).core;
    ["rho", "density", "dens"].contains(&unaveraged(core.split('/').next().unwrap_or("")))
}

/// The roles of all the names in a heading. Beside `u1`, `u2` is a component and not a square.
pub fn roles(names: &[String], normal: Normal) -> Vec<Option<Role>> {
    let cores: Vec<String> = names.iter().map(|name| Name::new(name).core).collect();
    let has = |stem: &str| cores.iter().any(|core| unaveraged(core) == stem);
    let counts_components = has("u1") && !has("v2");
    (names.iter().zip(&cores))
        .map(|(name, core)| {
            role(name, normal).filter(|_| !(counts_components && unaveraged(core) == "u2"))
        })
        .collect()
}

fn unaveraged(core: &str) -> &str {
    AVERAGES
        .into_iter()
        .find_map(|word| core.strip_suffix(word).or(core.strip_prefix(word)))
        .unwrap_or(core)
}

#[cfg(test)]
mod tests {
    use super::Quantity::{self, *};
    use super::{Normal, role};

    #[track_caller]
    fn assert_roles(normal: Normal, cases: &[(&str, Option<(Quantity, bool)>)]) {
        for (names, expected) in cases {
            for name in names.split('|') {
                let found = role(name, normal).map(|role| (role.quantity, role.rms));
                assert_eq!(found, *expected, "{name}");
            }
        }
    }

    #[test]
    fn spellings() {
        let cases = [
            ("y/delta|Y/H|y|y [m]|1:y|y(1)|x2|eta", Some((Y, false))),
            ("y^+|y+|Y_PLUS|yplus|y^{+}|y+ (=180*y)|yp|y*u_tau/nu|x2+", Some((YPlus, false))),
            ("U|Umean|<u>|U+|U/u_tau|u_plus|U(2)|U1|ux_mean|Up|Ū|U/u*", Some((Mean, false))),
            ("u'u'|R_uu|<u'u'>+|uu+|u'^2|R11|u_rms^2|UPrime2Mean_XX|u2", Some((Uu, false))),
            ("uzuz|u3u3|ww_avg|mean(w'w')|wwp|wpwp|w<sup>2</sup>", Some((Ww, false))),
            ("v'+|rms(v)|v_rms|Vrms+|sqrt(<v'v'>)|v'|v (rms)|vv (rms)", Some((Vv, true))),
            ("uy_rms|u2rms|u_2'|vrmsp", Some((Vv, true))),
            ("uv'+|-uv|<u'v'>|R_uv|-u'v'+|$-\\overline{u'v'}^+$|uv/Ub^2", Some((Uv, false))),
            ("u'*v'|u*v", Some((Uv, false))),
            ("y [+]|y (wall units)", Some((YPlus, false))),
            ("u1u2|uxuy|mean_uv|uvp|cov(u,v)", Some((Uv, false))),
            ("dU/dy|W|<v>|<u'u'u'>|<u'u'v'>|uw'+|om_y'+|k|P|1-y/h|-U|p'|_", None),
            ("z|z+|uy|uy_mean|mean(u')|u'p'|<v'p'>|u'u'p'|tau_xy|UMean_y", None),
        ];
        assert_roles(Normal::Y, &cases);
    }

    #[test]
    fn with_z_normal_to_the_wall_v_and_w_trade_places() {
        let cases = [
            ("z|z/h|x3", Some((Y, false))),
            ("z+|zp", Some((YPlus, false))),
            ("ww|R33|uzuz", Some((Vv, false))),
            ("v_rms|v'", Some((Ww, true))),
            ("uw|-u'w'|R_xz", Some((Uv, false))),
            ("y|y+|uv|eta", None),
        ];
        assert_roles(Normal::Z, &cases);
    }
}
