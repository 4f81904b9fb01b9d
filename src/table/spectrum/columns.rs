//! Which column of a table of spectra holds what.

use crate::error::Result;
use crate::flow::STRESSES;
use crate::table::Table;
use crate::table::account::Column;
use crate::table::vocabulary::{Claim, Name, Remarks};

/// What runs along a spectrum.
#[derive(Clone, Copy, PartialEq)]
pub enum Abscissa {
    Wavenumber,
    Wavelength,
    HarmonicNumber,
}

/// The names of each, along x, along z, and in a direction that they leave unsaid.
const ABSCISSAS: [(Abscissa, [&str; 3]); 3] = [
    (Abscissa::Wavenumber, ["kx alpha k1 kappax", "kz beta k3 kappaz", "k kappa"]),
    (Abscissa::Wavelength, ["lambdax", "lambdaz", "lambda"]),
    (Abscissa::HarmonicNumber, ["nx mx", "nz mz", "n mode harmonic"]),
];
const PREMULTIPLIERS: &str = "k kx kz k1 k3 alpha beta";
const SYMBOLS: &str = "e phi psd s f";
/// The indices of each stress, after a symbol. The first may also stand alone.
const INDICES: [&str; 4] = ["uu 11 xx u", "vv 22 yy v", "ww 33 zz w", "uv 12 xy vu"];

pub struct Stress {
    pub name: &'static str,
    pub column: Column,
    pub sign: f64,
    /// Whether its name says so.
    pub is_premultiplied: bool,
}

pub struct Columns {
    /// 0 along x, and 1 along z.
    pub direction: usize,
    pub abscissa: (Abscissa, Column),
    pub height: Option<Column>,
    pub stresses: Vec<Stress>,
}

/// Each with its direction, the plainest first.
fn abscissas(names: &[String]) -> Vec<(usize, Abscissa, Column)> {
    let mut found = vec![];
    for (kind, spellings) in ABSCISSAS {
        for (direction, stems) in spellings.into_iter().enumerate() {
            let columns = Column::all(names, stems, Some);
            found.extend(columns.into_iter().map(|column| (direction, kind, column)));
        }
    }
    found
}

/// The densities first, and then what is premultiplied.
fn stresses(names: &[String]) -> Vec<Stress> {
    let mut found = vec![];
    for (stress, indices) in INDICES.into_iter().enumerate() {
        let with_symbol = |symbol| indices.split(' ').map(move |index| format!("{symbol}{index}"));
        let stems: Vec<String> = SYMBOLS.split(' ').flat_map(with_symbol).collect();
        let stems = format!("{} {}", STRESSES[stress], stems.join(" "));
        for is_premultiplied in [false, true] {
            let prepare = |name: Name| match is_premultiplied {
                true => without_premultiplier(name),
                false => Some(name),
            };
            found.extend(Column::all(names, &stems, prepare).into_iter().map(|column| Stress {
                name: STRESSES[stress],
                sign: if Name::new(&column.name).negated { -1.0 } else { 1.0 },
                column,
                is_premultiplied,
            }));
        }
    }
    found
}

/// The wavenumber may stand before the spectrum, or after it and a star.
fn without_premultiplier(name: Name) -> Option<Name> {
    let before = PREMULTIPLIERS.split(' ').find_map(|k| name.text.strip_suffix(&format!("*{k}")));
    before.map(|text| Name { text: text.into(), ..name.clone() }).or(name.after(PREMULTIPLIERS))
}

impl Columns {
    pub fn are_among(names: &[String]) -> bool {
        !abscissas(names).is_empty() && !stresses(names).is_empty()
    }

    pub fn are_named_in(line: &str) -> bool {
        let words = line.split([' ', '\t', ',', ';', '|', '#', '%', '"']).take(200);
        Self::are_among(&words.map(String::from).collect::<Vec<String>>())
    }

    pub fn new(table: &Table, names: &[String], remarks: &Remarks) -> Result<Self> {
        let all = abscissas(names);
        let [along_x, along_z] = [0, 1].map(|direction| all.iter().find(|one| one.0 == direction));
        if let Some((x, z)) = along_x.zip(along_z) {
            return table.refuse(format!(
                "has both `{}` and `{}`, as a plane of wavenumbers has; integrate over one of them, \
                 or save each direction in a table of its own",
                x.2.name, z.2.name
            ));
        }
        let (_, kind, column) = all[0].clone();
        let is_rival = |(_, other_kind, other): &&(usize, Abscissa, Column)| {
            (*other_kind, table.unit(other).ok()) == (kind, table.unit(&column).ok())
                && table.columns[other.index] != table.columns[column.index]
        };
        if let Some((.., other)) = all[1..].iter().filter(|one| one.0 == all[0].0).find(is_rival) {
            let remedy = "save each spectrum in a table of its own";
            return table.refuse(format!("has a second, other `{}`; {remedy}", other.name));
        }
        let Some(direction) = along_x.or(along_z).map(|one| one.0).or(direction(table, remarks))
        else {
            return table.refuse(format!("`{}` has no direction; name it kx or kz", column.name));
        };

        let mut stresses = stresses(names);
        let is_twice = |pair: &&[Stress]| {
            (pair[0].name, pair[0].is_premultiplied) == (pair[1].name, pair[1].is_premultiplied)
        };
        if let Some([first, second]) = stresses.windows(2).find(is_twice) {
            let [first, second, name] = [&first.column.name, &second.column.name, first.name];
            return table.refuse(format!(
                "`{first}` and `{second}` both hold {name}; keep one, and give each height a table \
                 of its own, or add a column y+"
            ));
        }
        stresses.dedup_by_key(|stress| stress.name);
        let is_across = |stress: &&Stress| {
            let text = Name::new(&stress.column.name).text;
            ABSCISSAS[0].1[1 - direction].split(' ').any(|k| text.contains(k))
                && !text.contains('(')
        };
        if let Some(Stress { column, .. }) =
            stresses.iter().filter(|one| one.is_premultiplied).find(is_across)
        {
            return table.refuse(format!(
                "`{}` has the other direction's wavenumber; mend the heading",
                column.name
            ));
        }
        let mut heights = Column::all(names, "y", Some);
        heights.sort_by_key(|column| !Name::new(&column.name).is_plus());
        Ok(Self {
            direction,
            abscissa: (kind, column),
            height: heights.into_iter().next(),
            stresses,
        })
    }
}

/// What the file's name says, as `kx_15.csv` does, or else its remarks.
fn direction(table: &Table, remarks: &Remarks) -> Option<usize> {
    let file = table.path.file_name()?.to_string_lossy().to_lowercase();
    let named =
        ["kx", "kz"].map(|k| file.split(|c: char| !c.is_alphabetic()).any(|word| word == k));
    // "Streamwise velocity" says nothing of the wavenumber, so the remarks must name one direction.
    let said = [Claim::Streamwise, Claim::Spanwise].map(|claim| remarks.says(claim).is_some());
    [named, said].into_iter().find(|[x, z]| x != z).map(|[_, z]| usize::from(z))
}
