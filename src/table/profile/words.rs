//! The words of a profile's heading, as data. A new spelling is one entry here.
//!
//! Entries are written as people write them, and compared without their typography. In them `{u}` is
//! the velocity along one axis, `{x}` its letter, and `{1}` and `{0}` its number from 1 and from 0.
//! `{v}`, `{y}` and `{2}` are the same for a second axis. The manual's list is made from these tables.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    WallDistance,
    /// Over the half-height, although no divisor says so.
    OuterDistance,
    InnerDistance,
    Radius,
    Mean,
    /// Of two velocities: a variance if they are the same, and otherwise the shear stress.
    Covariance,
    Rms,
    Variance,
    Density,
}

/// The files in which an entry holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Only {
    Any,
    /// Those whose wall-normal axis is y.
    Plane,
    Pipe,
}

/// What a name begins with. Of two entries that are spelt alike, the first holds.
pub const QUANTITIES: [(Meaning, Only, &str); 12] = [
    (Meaning::WallDistance, Only::Any, "{x} x{1} Points_{0}"),
    (Meaning::WallDistance, Only::Pipe, "R-r"),
    (Meaning::OuterDistance, Only::Any, "2{x}/H"),
    (Meaning::OuterDistance, Only::Plane, "eta"),
    (Meaning::OuterDistance, Only::Pipe, "1-r 2y/D"),
    (Meaning::InnerDistance, Only::Any, "{x}p {x}*u_tau/nu u_tau*{x}/nu"),
    (Meaning::Radius, Only::Pipe, "r radius 2r/D"),
    (Meaning::Mean, Only::Any, "{u} {u}_m {u}_med {u}Mean_{x} uMean_{0} mean_velocity"),
    (
        Meaning::Rms,
        Only::Any,
        "{u}' {u}prime {u}_rms rms({u}) sqrt({u}{u}) sqrt({u}^2) {u}_std std({u}) sigma_{u} σ_{u}",
    ),
    (
        Meaning::Covariance,
        Only::Any,
        "{u}{v} {v}{u} R_{u}{v} R{1}{2} R{2}{1} R_{x}{y} uu{1}{2} uu{2}{1} uu_{x}{y} uiuj{1}{2} cov({u},{v}) {u}p{v}p UPrime2Mean_{x}{y}",
    ),
    (Meaning::Variance, Only::Any, "{u}^2 var({u}) {u}_var {u}_rms^2"),
    (Meaning::Density, Only::Any, "rho density dens"),
];

/// What a quantity is divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Divisor {
    None,
    HalfHeight,
    /// In a pipe the numbers tell which.
    HalfHeightOrDiameter,
    Height,
    ViscousLength,
    FrictionVelocity,
    OtherVelocity,
}

/// What may follow a slash. A velocity may be squared.
pub const DIVISORS: [(Divisor, Only, &str); 8] = [
    (Divisor::HalfHeight, Only::Any, "h delta delta_99 d_99"),
    (Divisor::HalfHeight, Only::Pipe, "R R_0"),
    (Divisor::HalfHeightOrDiameter, Only::Any, "D"),
    (Divisor::Height, Only::Any, "2h 2delta"),
    (Divisor::Height, Only::Pipe, "2R"),
    (Divisor::ViscousLength, Only::Any, "(nu/u_tau) delta_nu l_nu"),
    (Divisor::FrictionVelocity, Only::Any, "u_tau u_t"),
    (Divisor::OtherVelocity, Only::Any, "U_b U_bulk U_c U_cl U_0 U_e U_inf U_∞ U_max U_w"),
];

/// These may stand before or after the name of anything but an RMS.
pub const AVERAGES: [&str; 4] = ["mean", "avg", "ave", "bar"];

/// A symmetric tensor's components may be numbered from 0, as OpenFOAM or as ParaView orders them.
pub const NUMBERED_TENSOR: &str = "uprime2mean";
pub const BY_ROWS: [&str; 6] = ["xx", "xy", "xz", "yy", "yz", "zz"];
pub const DIAGONAL_FIRST: [&str; 6] = ["xx", "yy", "zz", "xy", "yz", "xz"];

/// The ways to write one direction.
pub struct Axis {
    pub letter: &'static str,
    pub number: usize,
    /// A name keeps to one of these styles for both of its axes.
    pub velocities: [&'static str; 4],
}

pub const X: Axis = Axis { letter: "x", number: 1, velocities: ["u", "ux", "u1", "u"] };
pub const Y: Axis = Axis { letter: "y", number: 2, velocities: ["v", "uy", "u2", "v"] };
pub const Z: Axis = Axis { letter: "z", number: 3, velocities: ["w", "uz", "u3", "w"] };
pub const AXIAL: Axis = Axis { letter: "z", number: 3, velocities: ["u", "uz", "ux", "u"] };
pub const RADIAL: Axis = Axis { letter: "y", number: 1, velocities: ["ur", "ur", "ur", "v"] };
pub const AZIMUTHAL: Axis =
    Axis { letter: "t", number: 2, velocities: ["uphi", "ut", "utheta", "w"] };

/// An entry, for a `first` and a `second` axis in one style.
pub fn spelt(entry: &str, first: &Axis, second: &Axis, style: usize) -> String {
    let values = [
        ("{u}", first.velocities[style].into()),
        ("{v}", second.velocities[style].into()),
        ("{x}", first.letter.into()),
        ("{y}", second.letter.into()),
        ("{0}", (first.number - 1).to_string()),
        ("{1}", first.number.to_string()),
        ("{2}", second.number.to_string()),
    ];
    values.iter().fold(entry.into(), |text, (mark, value)| text.replace(mark, value))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(title: &str, only: Only, names: Vec<String>) -> String {
        let place = if only == Only::Pipe { ", in a pipe" } else { "" };
        format!("| {title}{place} | `{}` |\n", names.join("`, `"))
    }

    #[test]
    fn the_manual_lists_these_words() {
        let mut quantities = String::from("| Quantity | Its names |\n|---|---|\n");
        for (meaning, only, entries) in QUANTITIES {
            let (title, axis) = match meaning {
                Meaning::WallDistance => ("Wall-normal coordinate", &Y),
                Meaning::OuterDistance => ("That coordinate over the half-height", &Y),
                Meaning::InnerDistance => ("That coordinate in wall units", &Y),
                Meaning::Radius => ("Radius", &Y),
                Meaning::Mean => ("Mean velocity", &X),
                Meaning::Rms => ("RMS of u, and likewise of v and w", &X),
                Meaning::Covariance => ("Shear stress of either sign, and likewise a variance", &X),
                Meaning::Variance => ("Variance", &X),
                Meaning::Density => ("Density", &X),
            };
            let names = entries.split(' ').map(|entry| spelt(entry, axis, &Y, 0));
            quantities += &row(title, only, names.collect());
        }
        let mut divisors = String::from("| Divisor | Its names |\n|---|---|\n");
        for (divisor, only, entries) in DIVISORS {
            let title = match divisor {
                Divisor::HalfHeight | Divisor::None => "Half-height, radius or thickness",
                Divisor::HalfHeightOrDiameter => {
                    "The same, or a pipe's diameter, as the numbers tell"
                }
                Divisor::Height => "Whole height",
                Divisor::ViscousLength => "Viscous length",
                Divisor::FrictionVelocity => "Friction velocity",
                Divisor::OtherVelocity => "Another velocity",
            };
            divisors += &row(title, only, entries.split(' ').map(String::from).collect());
        }
        let page = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/profiles.md");
        let tables = format!("{quantities}\n{divisors}\n");
        let has_them = std::fs::read_to_string(page).unwrap().contains(&tables);
        assert!(has_them, "docs/profiles.md must hold these tables:\n\n{tables}");
    }
}
