//! What a heading says, for every kind of table: the names of columns, their units, and remarks.

mod name;
mod remarks;
mod unit;

pub use name::{Name, is_filler};
pub use remarks::{Claim, Parameter, Remarks};
pub use unit::{Dimension, Scales, Unit};

/// Typography, and the plain spelling that stands for it.
const SPELLINGS: [(&str, &str); 43] = [
    ("$", ""),
    ("″", "'"),
    ("′", "'"),
    ("’", "'"),
    ("\"", "'"),
    ("\\prime", "'"),
    ("''", "'"),
    ("**", "^"),
    ("⁻", "-"),
    ("\u{2212}", "-"),
    ("¹", "1"),
    ("²", "2"),
    ("³", "3"),
    ("⁺", "+"),
    ("plus", "+"),
    ("·", "*"),
    ("×", "*"),
    ("\\cdot", "*"),
    ("≈", "="),
    ("\\approx", "="),
    ("α", "alpha"),
    ("β", "beta"),
    ("δ", "delta"),
    ("θ", "theta"),
    ("λ", "lambda"),
    ("μ", "mu"),
    ("µ", "mu"),
    ("ν", "nu"),
    ("π", "pi"),
    ("ρ", "rho"),
    ("τ", "tau"),
    ("φ", "phi"),
    ("ω", "omega"),
    ("ū", "u"),
    ("/u*", "/utau"),
    ("/u_*", "/utau"),
    ("\\overline", ""),
    ("\\langle", ""),
    ("\\rangle", ""),
    ("<sup>", ""),
    ("</sup>", ""),
    ("<sub>", ""),
    ("</sub>", ""),
];

/// In lower case and plain letters, without LaTeX's marks and without the underscore of an index.
fn plain(text: &str) -> String {
    let text =
        SPELLINGS.iter().fold(text.to_lowercase(), |text, (from, to)| text.replace(from, to));
    text.replace(['\\', '{', '}', '_'], "")
}

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// Words that tell of another scale or another quantity than any that is read.
const CONTRARY: &str = "ub ubulk bulk uc ucl um umax u0 uinf centreline centerline variance rms urms \
    max maximum peak kolmogorov eta total y pi 2pi hz cycles log log10 ln db sqrt second third \
    arbitrary normalised normalized premultiplied 10 100 1000";

/// Words that only describe a quantity, or the units that are usual for it.
const FILLER: &str = "first leading spod streamwise spanwise wavenumber wavelength angular frequency \
    outer units unit dimensionless nondimensional measured mean dns spectrum spectra density the of \
    in and per";
