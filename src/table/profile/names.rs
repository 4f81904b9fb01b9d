//! What a column holds, going by its name.
//!
//! A name is a quantity, what that is divided by, and a unit, of which the last two may be left out.
//! Where a spelling has two meanings, the numbers decide.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::words::{
    AVERAGES, AXIAL, AZIMUTHAL, Axis, BY_ROWS, DIAGONAL_FIRST, DIVISORS, Divisor, Meaning,
    NUMBERED_TENSOR, Only, QUANTITIES, RADIAL, X, Y, Z, spelt,
};
use crate::table::vocabulary::{self, Dimension, Unit};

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Role {
    pub quantity: Quantity,
    /// Whether the column holds the square root of the quantity.
    pub rms: bool,
    /// Whether the name says that it is in wall units, or over the half-height.
    pub scaled: bool,
    /// Whether the name could mean something else, so that a plainer one is preferred.
    pub doubtful: bool,
    pub divisor: Divisor,
    /// The size of the column's unit in metres and seconds, if the name gives it.
    pub unit: Option<f64>,
}

impl Role {
    /// That of a column whose name says no more.
    pub fn plain(quantity: Quantity) -> Self {
        let divisor = Divisor::None;
        Self { quantity, rms: false, scaled: false, doubtful: false, divisor, unit: None }
    }

    pub fn is_coordinate(&self) -> bool {
        !Quantity::VALUES.contains(&self.quantity)
    }

    fn dimension(&self) -> Dimension {
        match self.quantity {
            Quantity::Y | Quantity::YPlus => [1, 0],
            Quantity::Mean => [1, -1],
            _ if self.rms => [1, -1],
            _ => [2, -2],
        }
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

/// The words that hold beside one `Normal`, without their typography.
struct Lexicon {
    quantities: HashMap<String, (Meaning, Quantity)>,
    divisors: HashMap<String, Divisor>,
}

impl Lexicon {
    fn of(normal: Normal) -> &'static Self {
        static ALL: LazyLock<[Lexicon; 3]> =
            LazyLock::new(|| [Normal::Y, Normal::Z, Normal::Radial].map(Lexicon::new));
        &ALL[normal as usize]
    }

    fn new(normal: Normal) -> Self {
        let ([along, across, span], own) = match normal {
            Normal::Y => ([&X, &Y, &Z], Only::Plane),
            Normal::Z => ([&X, &Z, &Y], Only::Any),
            Normal::Radial => ([&AXIAL, &RADIAL, &AZIMUTHAL], Only::Pipe),
        };
        let holds = |only: Only| only == Only::Any || only == own;
        let variances = [
            (Quantity::Uu, along, along),
            (Quantity::Vv, across, across),
            (Quantity::Ww, span, span),
        ];
        let mut quantities = HashMap::new();
        for (meaning, _, entries) in QUANTITIES.into_iter().filter(|entry| holds(entry.1)) {
            let cases: Vec<(Quantity, &Axis, &Axis)> = match meaning {
                Meaning::InnerDistance => vec![(Quantity::YPlus, across, across)],
                Meaning::Mean | Meaning::Density => vec![(Quantity::Mean, along, along)],
                Meaning::Covariance => [&[(Quantity::Uv, along, across)], &variances[..]].concat(),
                Meaning::Rms | Meaning::Variance => variances.into(),
                _ => vec![(Quantity::Y, across, across)],
            };
            for (quantity, first, second) in cases {
                for style in 0..first.velocities.len() {
                    for entry in entries.split(' ') {
                        let core = Name::new(&spelt(entry, first, second, style)).core;
                        quantities.entry(core).or_insert((meaning, quantity));
                    }
                }
            }
        }
        let mut divisors = HashMap::new();
        for (divisor, _, entries) in DIVISORS.into_iter().filter(|entry| holds(entry.1)) {
            divisors.extend(entries.split(' ').map(|entry| (Name::new(entry).core, divisor)));
        }
        Self { quantities, divisors }
    }

    /// Primes may be left out of a stress's name, and a word for an average added to most.
    fn quantity(&self, text: &str) -> Option<(Meaning, Quantity)> {
        let is_stress =
            |meaning| matches!(meaning, Meaning::Covariance | Meaning::Variance | Meaning::Rms);
        let primed_or_not = |text: &str| {
            let unprimed = || self.quantities.get(&text.replace('\'', ""));
            self.quantities.get(text).or_else(|| unprimed().filter(|own| is_stress(own.0))).copied()
        };
        // The mean of a primed velocity is not its RMS.
        let can_be_averaged = |&(meaning, quantity): &(Meaning, Quantity)| {
            meaning != Meaning::Rms && Quantity::VALUES.contains(&quantity)
        };
        primed_or_not(text).or_else(|| primed_or_not(unaveraged(text)).filter(can_be_averaged))
    }
}

/// A name without its typography.
struct Name {
    /// The quantity and any divisor.
    core: String,
    whole: vocabulary::Name,
    /// Whether a remark after the name says so.
    rms: bool,
    /// Whether it bears a mark that makes it another quantity to some, as in `y*`.
    marked: bool,
}

impl Name {
    fn new(name: &str) -> Self {
        let whole = vocabulary::Name::new(name);
        let remark = &whole.brackets;
        let rms = remark.contains("rms") || remark.contains("r.m.s");
        let is_second_moment = whole.text.len() == 1 && (rms || remark.contains("var"));
        let text = whole.text.repeat(1 + usize::from(is_second_moment));
        let core = text.chars().filter(|c| c.is_alphanumeric() || "'/-∞".contains(*c)).collect();
        // A star between two factors multiplies them.
        let is_mark = |after: &str| !after.trim_start().starts_with(['u', 'v', 'w', 'y', 'z']);
        let marked = text.contains(['~', '†']) || text.split('*').skip(1).any(is_mark);
        Self { core, whole, rms, marked }
    }

    /// The longest quantity that it begins with, of those that leave a divisor or nothing.
    fn role(&self, lexicon: &Lexicon) -> Option<Role> {
        let ends =
            (1..=self.core.len().min(40)).rev().filter(|&end| self.core.is_char_boundary(end));
        let mut readings = ends.map(|end| self.core.split_at(end));
        readings.find_map(|(quantity, rest)| self.read_as(lexicon, quantity, rest))
    }

    fn read_as(&self, lexicon: &Lexicon, quantity: &str, rest: &str) -> Option<Role> {
        // As `yp` is y+, so `uup` is uu+. But a p may also be a prime, or the pressure.
        let before_p = || quantity.strip_suffix('p').filter(|text| !text.contains('\''));
        let exact = lexicon.quantity(quantity);
        let with_p =
            || lexicon.quantity(before_p()?).filter(|own| Quantity::VALUES.contains(&own.1));
        let (meaning, quantity) = exact.or_else(with_p)?;
        if meaning == Meaning::Density || self.whole.negated && quantity != Quantity::Uv {
            return None;
        }
        let is_rms = meaning == Meaning::Rms
            || self.rms && ![Quantity::Mean, Quantity::Uv].contains(&quantity);
        let mut role = Role { doubtful: self.marked || exact.is_none(), ..Role::plain(quantity) };
        role.rms = is_rms && !role.is_coordinate();
        role.unit =
            self.whole.unit().and_then(|unit| unit.in_metres_and_seconds(1.0, role.dimension()));
        if !rest.is_empty() {
            role = divided(role, lexicon, rest)?;
        }

        let is_bare = role.divisor == Divisor::None;
        let is_inner = role.divisor == Divisor::ViscousLength || is_bare && self.whole.is_plus();
        match meaning {
            Meaning::Radius if is_inner => return None,
            Meaning::Radius => role.doubtful = is_bare && role.unit.is_none(),
            _ if role.is_coordinate() && is_inner => {
                role.quantity = Quantity::YPlus;
                role.scaled = true;
            }
            _ if role.is_coordinate() => role.scaled = !is_bare || meaning != Meaning::WallDistance,
            _ => role.scaled = role.divisor == Divisor::FrictionVelocity || self.whole.is_plus(),
        }
        Some(role)
    }
}

/// A role, with what follows its quantity: a divisor that fits it, or a unit as in `y/mm` and `y_mm`.
fn divided(role: Role, lexicon: &Lexicon, rest: &str) -> Option<Role> {
    let after_slash = rest.strip_prefix('/').or(rest.strip_prefix("over"));
    let text = after_slash.unwrap_or(rest);
    let squared =
        || lexicon.divisors.get(text.strip_suffix('2').filter(|_| !role.is_coordinate())?);
    let fits = |divisor: &&Divisor| match divisor {
        Divisor::FrictionVelocity | Divisor::OtherVelocity => {
            !role.is_coordinate() && after_slash.is_some()
        }
        // Without a slash, a single letter more is too often another name.
        _ => {
            role.quantity == Quantity::Y && (after_slash.is_some() || text.len() > 1 || text == "h")
        }
    };
    match lexicon.divisors.get(text).or_else(squared).filter(fits) {
        Some(&divisor) => Some(Role { divisor, ..role }),
        None => {
            let unit = Unit::parse(text)?.in_metres_and_seconds(1.0, role.dimension())?;
            Some(Role { unit: Some(unit), ..role })
        }
    }
}

/// Recognises the spellings of the common databases and solvers, in any letter case.
pub fn role(name: &str, normal: Normal) -> Option<Role> {
    Name::new(name).role(Lexicon::of(normal))
}

/// Whether a name is that of the fluid's density, over anything. Outside a pipe, `r/r_w` is too.
pub fn is_density(name: &str, may_be_radius: bool) -> bool {
    let core = Name::new(name).core;
    let quantity = core.split('/').next().unwrap_or("");
    let meaning = Lexicon::of(Normal::Y).quantity(quantity).map(|own| own.0);
    meaning == Some(Meaning::Density) || !may_be_radius && core.starts_with("r/r")
}

/// The roles of all the names in a heading, which may be fewer than the `columns` below it.
pub fn roles(names: &[String], columns: &[Vec<f64>], normal: Normal) -> Vec<Option<Role>> {
    let lexicon = Lexicon::of(normal);
    let mut names: Vec<Name> =
        names.iter().take(columns.len()).map(|name| Name::new(name)).collect();
    name_numbered_components(&mut names, columns);
    take_p_for_a_prime(&mut names, columns, lexicon);
    // Beside `u1`, `u2` is a component and not a square.
    let has = |stem: &str| names.iter().any(|name| unaveraged(&name.core) == stem);
    let counts_components = has("u1") && !has("v2");
    let is_component = |name: &Name| counts_components && unaveraged(&name.core) == "u2";
    names.iter().map(|name| name.role(lexicon).filter(|_| !is_component(name))).collect()
}

/// Of the components 2 and 5, one is the variance zz, and the other is xz, which is far smaller.
fn name_numbered_components(names: &mut [Name], columns: &[Vec<f64>]) {
    let number = |name: &Name| name.core.strip_prefix(NUMBERED_TENSOR)?.parse::<usize>().ok();
    let sum = |wanted: usize| {
        let column = &columns[names.iter().position(|name| number(name) == Some(wanted))?];
        Some(column.iter().filter(|value| value.is_finite()).sum::<f64>())
    };
    let is_diagonal_first = sum(2).zip(sum(5)).is_some_and(|(third, last)| third > last);
    let order = if is_diagonal_first { DIAGONAL_FIRST } else { BY_ROWS };
    for name in names {
        if let Some(letters) = number(name).and_then(|number| order.get(number)) {
            name.core = format!("{NUMBERED_TENSOR}{letters}");
        }
    }
}

/// `up`, `vp` and `wp` are the RMS values if none is negative, and `up` is no mean velocity: it
/// peaks away from both ends and from the middle of the table.
fn take_p_for_a_prime(names: &mut [Name], columns: &[Vec<f64>], lexicon: &Lexicon) {
    let primed = |name: &Name| Some(format!("{}'", name.core.strip_suffix('p')?));
    let place_of = |quantity: Quantity| {
        let is_it = |name: &Name| {
            primed(name).is_some_and(|core| {
                lexicon.quantities.get(&core) == Some(&(Meaning::Rms, quantity))
            })
        };
        names.iter().position(is_it).filter(|&place| !columns[place].iter().any(|x| *x < 0.0))
    };
    let is_coordinate = |name: &Name| name.role(lexicon).is_some_and(|role| role.is_coordinate());
    let places = [Quantity::Uu, Quantity::Vv, Quantity::Ww].map(place_of);
    let ([Some(u), Some(v), Some(w)], Some(y)) = (places, names.iter().position(is_coordinate))
    else {
        return;
    };
    let by = |column: &[f64], sign: f64| {
        let known = (0..column.len()).filter(|&row| column[row].is_finite());
        known.max_by(|&a, &b| (sign * column[a]).total_cmp(&(sign * column[b]))).unwrap_or(0)
    };
    let y = &columns[y];
    let speed = &columns[u];
    let [first, last, peak] = [by(y, -1.0), by(y, 1.0), by(speed, 1.0)];
    let is_rms = !y.is_empty()
        && speed[first].max(speed[last]) < 0.9 * speed[peak]
        && ((y[peak] - y[first]) / (y[last] - y[first]) - 0.5).abs() > 0.2;
    for place in [u, v, w].into_iter().filter(|_| is_rms) {
        names[place].core = primed(&names[place]).unwrap_or_default();
        names[place].marked = true;
    }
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
            ("y [+]|y (wall units)|y/(nu/u_tau)|y/delta_nu", Some((YPlus, false))),
            ("y/2h|y/(2h)|2y/H|Y, mm|y(mm)|y/mm|y_mm|yoverh|Points:1", Some((Y, false))),
            ("U, m/s|U(m/s)|U/(m/s)|U/U_inf|U/U∞|UMean_0", Some((Mean, false))),
            ("y/u_tau|U/h|y/s|yd|r/D|UMean_1|rho/rho_w", None),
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
