//! What the user says of a set of profile files.

pub const HOW_TO_NAME: &str = "name the columns of each file in order, under [flow] as \
    columns = [[\"y_plus\", \"U\"], [\"y_plus\", \"uu\", \"vv\", \"ww\", \"uv\"]], or with one \
    --columns y_plus,U for each file";

/// What the files may leave unsaid.
#[derive(Clone, Debug, Default)]
pub struct Hints {
    pub geometry: crate::flow::Geometry,
    /// For each file, the names of its leading columns. An empty list leaves it to the heading.
    pub columns: Vec<Vec<String>>,
    pub re_tau: Option<f64>,
    /// This and the next two are in the units of the files.
    pub nu: Option<f64>,
    pub u_tau: Option<f64>,
    pub half_height: Option<f64>,
    /// Whether the profile of another flow is to be taken for a channel's.
    pub treat_as_channel: bool,
    /// Whether a smooth profile is to be fitted to the rows, in place of a spline through them.
    pub fit: bool,
}

impl Hints {
    pub fn columns_of(&self, file: usize) -> &[String] {
        self.columns.get(file).map_or(&[], Vec::as_slice)
    }

    /// The name and value of a number that is not positive.
    pub fn bad_number(&self) -> Option<(&'static str, f64)> {
        let numbers = [
            ("re_tau", self.re_tau),
            ("nu", self.nu),
            ("u_tau", self.u_tau),
            ("half_height", self.half_height),
        ];
        numbers
            .into_iter()
            .find_map(|(name, value)| Some((name, value.filter(|x| !(x.is_finite() && *x > 0.0))?)))
    }
}

/// The name of a unit of this many metres, in which a hint is then to be given.
pub fn length_name(metres: f64) -> &'static str {
    match metres {
        ..0.005 => "mm",
        ..0.5 => "cm",
        _ => "m",
    }
}
