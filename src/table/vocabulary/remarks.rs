//! What the text around a table states: parameters, and claims about what its numbers are.

use std::f64::consts::PI;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::{CONTRARY, Dimension, FILLER, Scales, Unit, is_in, plain, words};
use crate::table::cells::number;

const NUMBER: &str = r"\d+(?:[.,]\d+)?(?:[ed][+-]?\d+)?";
const RE_TAU: &str = r"(?:re ?-?(?:tau|t)|friction reynolds number)(?: ?= ?[\w *]+/ ?nu)?";
/// Longer lines are data gone astray, and no remarks.
const LONGEST_LINE: usize = 2000;
/// The scales that tables are read in.
const USUAL_SCALES: &str = "u tau utau utau2 ut u2 2 friction velocity velocities h delta half \
    height heights width channel nu mu molecular kinematic viscosity wall inner viscous length \
    scale scales squared square k kx kz alpha beta local its i e by";

/// A scale that a remark may state.
#[derive(Clone, Copy)]
pub enum Parameter {
    HalfHeight,
    RadiusOrThickness,
    FrictionVelocity,
    Viscosity,
}

/// Something that a remark may say of the numbers.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim {
    Premultiplied,
    PerMode,
    Density,
    HarmonicNumbers,
    OneSided,
    TwoSided,
    Streamwise,
    Spanwise,
    WallUnits,
    PhysicalUnits,
    /// They are logarithms, or a density in something else than the angular wavenumber.
    Transformed,
}

impl Claim {
    fn pattern(self) -> &'static str {
        match self {
            Self::Premultiplied => concat!(
                r"pre[- ]?mult|(?:multiplied (?:by|with)|times|weighted (?:by|with)) (?:the )?",
                r"(?:\w+wise )?(?:k[xz]?\b|wave ?number|alpha|beta)|\bk[xz]? ?[* ]? ?(?:e|phi)(?:uu|ii|ij|\b)"
            ),
            Self::PerMode => concat!(
                r"(?:per|each|every) (?:fourier |discrete )?(?:mode|harmonic|bin)\b|modal energ|",
                r"sums? (?:up )?to the variance|sum .{0,30}(?:is|gives|equals) the variance"
            ),
            Self::Density => r"spectral densit|\bdensities|\bpsd\b|per unit (?:wave|k|alpha|beta)",
            Self::HarmonicNumbers => concat!(
                r"(?:number|index|indices|order)s? of (?:the |each )?(?:fourier )?(?:harmonic|mode\b)|",
                r"(?:harmonic|mode|wave ?number)s?'?s?[ -](?:number|index|indices)|integer wave ?number|",
                r"\bk[xz]? (?:is|are) (?:an |the )?(?:integer|index)|(?:units|multiples) of (?:2 ?\*? ?pi|the fundamental)"
            ),
            Self::OneSided => r"(?:one|1|single)[- ]sided",
            Self::TwoSided => r"(?:two|2|double)[- ]sided",
            Self::Streamwise => "streamwise",
            Self::Spanwise => "spanwise",
            Self::WallUnits => concat!(
                r"(?:wall|inner|viscous|\+)[- ](?:units?|scal|variables|normali)|",
                r"(?:by|with|using|of|:) (?:the )?(?:utau,? (?:and )?)?(?:nu\b|viscous length)"
            ),
            Self::PhysicalUnits => concat!(
                r"\bsi\b|(?:^|[^\w-])dimensional (?:units|values|data|quantit)|are dimensional|physical units|\bmet(?:re|er)s?\b|",
                r"(?:\b1|\brad|\b[cm]?m\^?[23]?) ?/ ?(?:[cm]?m|s)(?:\b|2)|\b[cm]?m\^?\(?-?[123]|\bin [cm]?m\b"
            ),
            Self::Transformed => concat!(
                r"\blog ?10|\b(?:log|ln) ?\(|\b(?:log|logarithms?) of|(?:are|is|as) (?:natural )?logarithms?\b|",
                r"\bdb\b|decibel|cycles per|cycles ?/|per unit (?:wavelength|log|ln)|per (?:hz|hertz)|",
                r"arbitrary units|square roots? of|normali[sz]ed to (?:one|1|unity|unit)\b|",
                r"(?:bulk|kolmogorov|cent\w+line) (?:units|scal)|\bin (?:k?hz\b|per ?cent|%)|",
                r"units \([^)]*\bu(?:b|bulk|c|cl|0|inf)\b"
            ),
        }
    }
}

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("the patterns are constants, and the tests use each")
}

/// Without assignments such as `nu = 1.5e-5 m^2/s`, which are parameters and no claims.
pub(super) fn without_parameters(text: &str) -> String {
    static ASSIGNMENT: LazyLock<Regex> = LazyLock::new(|| {
        regex(&format!(
            r"[\w/+^]+ ?= ?{NUMBER}(?: ?[cm]?m\b[\w/^-]*| ?m[23]/s)?|{NUMBER} [cm]?m(?:/s)?(?:$|[ ,.)])"
        ))
    });
    ASSIGNMENT.replace_all(text, "").into()
}

/// Lines of text, in plain letters.
#[derive(Clone, Default)]
pub struct Remarks(Vec<String>);

impl Remarks {
    pub fn new<'a>(lines: impl IntoIterator<Item = &'a String>) -> Self {
        // A switch is spelt in many ways, such as `premultiplied;FALSE` and `'two-sided': 1`.
        static SWITCHES: LazyLock<[(Regex, &str); 2]> = LazyLock::new(|| {
            let switch = |values| {
                regex(&format!("(plied|sided|mode|units)['?:=,; ]+(?:{values})(?:[,; ]*$|,)"))
            };
            [(switch("no|false|0"), "$1: no,"), (switch("yes|true|1"), "$1: yes,")]
        });
        let tidy = |line: &String| {
            let line =
                plain(&line.replace('"', " ").replace(char::is_whitespace, " ")).trim().into();
            SWITCHES
                .iter()
                .fold(line, |line: String, (from, to)| from.replace_all(&line, *to).into())
        };
        Self(lines.into_iter().filter(|line| line.len() < LONGEST_LINE).map(tidy).collect())
    }

    /// Without the lines that only give these names.
    pub fn beside(mut self, names: &[String]) -> Self {
        let names = plain(&names.join(" ")) + " variables columns";
        let known: Vec<&str> = words(&names).collect();
        self.0.retain(|line| words(line).any(|word| !known.contains(&word)));
        self
    }

    pub fn and(&self, more: &Self) -> Self {
        Self([&self.0[..], &more.0[..]].concat())
    }

    /// The values of a parameter, each with the text after it. A line of its own outranks a mention
    /// in a title or a citation.
    fn mentions(&self, key: &str) -> Vec<(f64, &str)> {
        let pattern = regex(&format!(
            r"(\d\* ?|\w/)?\b(?:{key})[\s=:,;~]+(?:(?:is|of) )?({NUMBER})(?:/(\d+))?"
        ));
        let mut found = vec![];
        let thousands = regex(r"^[1-9]\d?,\d\d\d$");
        for line in &self.0 {
            let is_own = pattern.find(line).is_some_and(|first| first.start() == 0);
            // `2*h` is not h, and `1,200` can be told from 1.2 only in a Reynolds number.
            found.extend(pattern.captures_iter(line).filter_map(|mention| {
                let value = match thousands.is_match(&mention[2]) {
                    _ if mention.get(1).is_some() => None,
                    true => number(&mention[2].replace(',', "")).filter(|_| key == RE_TAU),
                    false => number(&mention[2]),
                };
                let divisor = mention.get(3).map_or(Some(1.0), |text| number(text.as_str()));
                Some((is_own, value? / divisor?, &line[mention.get(0)?.end()..]))
            }));
        }
        let leading = found.iter().any(|mention| mention.0);
        found.retain(|mention| mention.0 == leading && mention.1.is_normal());
        found.dedup_by(|a, b| a.1 == b.1);
        found.into_iter().map(|(_, value, rest)| (value, rest)).collect()
    }

    /// The same, if they agree.
    fn stated(&self, key: &str) -> Option<(f64, &str)> {
        let all = self.mentions(key);
        all.first().copied().filter(|first| all.iter().all(|other| other.0 == first.0))
    }

    pub fn re_tau(&self) -> Option<f64> {
        Some(self.stated(RE_TAU)?.0)
    }

    /// The heights that are mentioned, in wall units. One over h counts only if Re_tau is known.
    pub fn heights(&self, re_tau: Option<f64>) -> Vec<f64> {
        let scaled = |key: &str, scale: Option<f64>| -> Vec<f64> {
            self.mentions(key).iter().filter_map(|mention| Some(mention.0 * scale?)).collect()
        };
        let in_wall_units = scaled(r"y\^?\+", Some(1.0));
        if in_wall_units.is_empty() { scaled("y/(?:h|delta)", re_tau) } else { in_wall_units }
    }

    /// A parameter's number, and its value in metres and seconds if it has such a unit.
    pub fn parameter(&self, parameter: Parameter) -> Option<(f64, Option<f64>)> {
        let (key, dimension): (&str, Dimension) = match parameter {
            Parameter::HalfHeight => ("h|delta|half[- ](?:height|width)", [1, 0]),
            Parameter::RadiusOrThickness => ("r|radius|delta99|d99", [1, 0]),
            Parameter::FrictionVelocity => (r"utau|u\*|friction velocity", [1, -1]),
            Parameter::Viscosity => ("nu", [2, -1]),
        };
        let (value, rest) = self.stated(key)?;
        let word = rest.split([' ', ',', ';']).find(|word| !word.is_empty());
        let unit = word.and_then(|word| Unit::parse(word.trim_matches(['[', ']', '(', ')'])));
        Some((value, unit.and_then(|unit| unit.in_metres_and_seconds(value, dimension))))
    }

    /// Those that are stated with their units, as in `h = 25 mm`.
    pub fn scales(&self, re_tau: Option<f64>) -> Scales {
        let physical = |parameter: Parameter| self.parameter(parameter)?.1;
        Scales {
            re_tau,
            half_height: physical(Parameter::HalfHeight),
            u_tau: physical(Parameter::FrictionVelocity),
            nu: physical(Parameter::Viscosity),
        }
    }

    /// The box's length along `x` or `z`, in half-heights, from such as `Lx = 4 pi h`.
    pub fn period(&self, direction: char) -> Option<f64> {
        let pattern = regex(&format!(
            r"\bl{direction}(?:/h|/delta)? ?[=:] ?({NUMBER})?[ *]*(pi)?[ *]*(?:h|delta)? ?(?:/ ?(\d))? ?(?:$|[,;.)]|and|h\b)"
        ));
        let found = self.0.iter().find_map(|line| pattern.captures(line))?;
        let part = |group: usize| found.get(group).and_then(|text| number(text.as_str()));
        let turns = found.get(2).map(|_| PI);
        let length =
            part(1).or(turns.map(|_| 1.0))? * turns.unwrap_or(1.0) / part(3).unwrap_or(1.0);
        length.is_normal().then_some(length)
    }

    /// Each sentence without its parameters, with whether it affirms the claim or denies it. To tell
    /// how to get something is to deny that the table holds it.
    pub fn stances(&self, claim: Claim) -> Vec<(bool, String)> {
        static DENIAL: LazyLock<Regex> = LazyLock::new(|| {
            regex(concat!(
                r"(?:\b(?:not|no|without|never|nor|than|instead of)\b|n't)(?: [^ ,]+){0,2} $|\b(?:non|un)[- ]?$|",
                r"\b(?:to (?:get|obtain|plot|form|make|convert)|for plotting|multiply|divide)\b[^,]*$|^plot\b"
            ))
        });
        static DENIED_AFTER: LazyLock<Regex> = LazyLock::new(|| {
            regex(
                r"^\w*[ ?]*[:=] ?(?:no|false|0)\b|^[\w ]* (?:are|is) in (?:(?:the|another) file|\S+\.\w{3}\b)",
            )
        });
        let pattern = regex(claim.pattern());
        let stance = |sentence: &str| {
            let bare = without_parameters(sentence);
            let found = pattern.find(&bare)?;
            let is_denied = DENIAL.is_match(&bare[..found.start()])
                || DENIED_AFTER.is_match(&bare[found.end()..]);
            Some((!is_denied, sentence.trim_matches([' ', ',', '.']).chars().take(80).collect()))
        };
        self.sentences().filter_map(stance).collect()
    }

    /// The sentence that makes a claim, if one does.
    pub fn says(&self, claim: Claim) -> Option<String> {
        self.stances(claim).into_iter().find(|stance| stance.0).map(|stance| stance.1)
    }

    /// A sentence that says the numbers are scaled by something else than the usual, with whether
    /// that is certain.
    pub fn other_scale(&self) -> Option<(String, bool)> {
        let pattern = regex(concat!(
            r"(?:(?:normali[sz]\w*|scal(?:ed|ing)|divided|(?:^| )multiplied|dimensionali[sz]ed|dimensionless) ?",
            r"(?:by|with|using|to|on|:)|in units of|scale ?:) ([^(]*?)(?:$|\(| (?:so|such|to|at|for|in|which|where)\b)"
        ));
        let of = |sentence: &str| {
            let bare = without_parameters(sentence);
            let object = pattern.captures(&bare)?.get(1)?.as_str().to_string();
            let is_usual = |word: &&str| is_in(USUAL_SCALES, word) || is_in(FILLER, word);
            let others: Vec<&str> = words(&object).filter(|word| !is_usual(word)).collect();
            let is_contrary = |word: &&str| is_in(CONTRARY, word) || word.starts_with("1e");
            (!others.is_empty()).then(|| (sentence.trim().into(), others.iter().any(is_contrary)))
        };
        self.sentences().filter_map(of).max_by_key(|found| found.1)
    }

    fn sentences(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|line| line.split(". ")).flat_map(|part| part.split(';'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn remarks(text: &str) -> Remarks {
        Remarks::new(&text.lines().map(String::from).collect::<Vec<_>>())
    }

    #[test]
    fn claims_are_told_from_their_denials_and_from_parameters() {
        use Claim::*;
        for (claim, affirmed, others) in [
            (
                Premultiplied,
                "The spectra are premultiplied by kx.|Pre-multiplied|k_x E_uu(k_x)|times the wavenumber|\
                 Data for the channel, premultiplied|No smoothing, premultiplied|Premultiplied = 1",
                "not premultiplied|un-premultiplied|Premultiplied: no|Multiply by kx to get k E|\
                 premultiplied;FALSE|{'premultiplied': False}|Premultiplied spectra are in pre.csv",
            ),
            (PerMode, "The energy of each mode|energy per Fourier mode", "not per mode|per unit k"),
            (Density, "Power spectral density|per unit wavenumber", "density = 1.2"),
            (HarmonicNumbers, "kx is the number of the harmonic|mode index", "number of modes 64"),
            (TwoSided, "two-sided spectra", "one-sided, not two-sided"),
            (WallUnits, "All in wall units|normalised by u_tau and nu", "by u_tau and h|nu = 1"),
            (
                PhysicalUnits,
                "SI units|kx in 1/m|E in m^3/s^2",
                "h = 0.025 m, nu = 1.5e-5 m^2/s|non-dimensional|One-dimensional spectra|y/h = 1|\
                 Bulk velocity 2.5 m/s|20000 samples/s|from /scratch/m/run1",
            ),
            (Transformed, "log10 of the spectra|values in dB", "log-spaced|the log layer"),
        ] {
            let says = |text: &&str| remarks(text).says(claim).is_some();
            assert_eq!(affirmed.split('|').find(|text| !says(text)), None);
            assert_eq!(others.split('|').find(says), None);
        }
    }

    #[test]
    fn other_scales_are_noticed() {
        for (text, expected) in [
            ("Normalization: U_tau, h", None),
            ("Normalised so that the integral is the variance", None),
            ("scaled with the friction velocity and the half-height", None),
            ("Normalised by the bulk velocity", Some(true)),
            ("E is divided by the variance", Some(true)),
            ("values multiplied by 1e3", Some(true)),
            ("scaled by the gauge's constant", Some(false)),
        ] {
            assert_eq!(remarks(text).other_scale().map(|found| found.1), expected, "{text}");
        }
    }

    #[test]
    fn parameters() {
        for text in
            ["Re_tau = 550", r"$Re_{\tau} \approx 550$", "DNS at Reτ=550, 2004", "ReTau;550"]
        {
            assert_eq!(remarks(text).re_tau(), Some(550.0), "{text}");
        }
        assert_eq!(remarks("Channels up to Re_tau=590\nRe_tau = 178.12").re_tau(), Some(178.12));
        assert_eq!(remarks("y^+: 15\ny_plus = 7,5").heights(None), [15.0, 7.5]);
        assert_eq!(remarks("at y/h = 0.1").heights(Some(180.0)), [18.0]);
        for text in ["a box with Lx = 4 pi h.", "L_x/h = 4π, Lz = 2", "Lx = 8*pi/2", "Lx=12.566371"]
        {
            assert!((remarks(text).period('x').unwrap() - 4.0 * PI).abs() < 1e-6, "{text}");
        }
        assert_eq!(remarks("Lx = 0.3 m").period('x'), None);
        let scales = remarks("h = 25 mm, u_tau = 0.11 m/s, nu = 1").scales(None);
        assert_eq!((scales.half_height, scales.u_tau, scales.nu), (Some(0.025), Some(0.11), None));
    }
}
