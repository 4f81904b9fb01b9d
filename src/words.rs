//! Numbers as they stand in messages.

/// Four significant digits.
pub fn number(x: f64) -> String {
    match x.abs() {
        size if size.is_nan() => "-".into(),
        size if (x - x.round()).abs() <= 1e-9 * size && size < 1e7 => format!("{}", x.round()),
        size @ 0.01..1e7 => format!("{x:.*}", (3.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{x:.3e}"),
    }
}

/// A count with its noun, which is given in the singular.
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..120.0 => format!("{seconds:.1} s"),
        ..7200.0 => format!("{:.1} min", seconds / 60.0),
        ..f64::INFINITY => format!("{:.1} h", seconds / 3600.0),
        _ => "an unknown time".into(),
    }
}

pub fn size(bytes: usize) -> String {
    let power = (bytes.max(1).ilog10() as usize / 3).min(4);
    let unit = ["B", "kB", "MB", "GB", "TB"][power];
    format!("{:.1} {unit}", bytes as f64 / 1000_f64.powi(power as i32))
}

/// Rows of cells as lines, with each column aligned to the right.
pub fn table(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        let cells: Vec<String> =
            row.iter().enumerate().map(|(i, cell)| format!("{cell:>0$}", width(i))).collect();
        cells.join("  ") + "\n"
    };
    rows.iter().map(line).collect()
}

/// No more than `most` of some rows, evenly spread from the first to the last.
pub fn spread(rows: usize, most: usize) -> impl Iterator<Item = usize> {
    let shown = rows.min(most);
    (0..shown).map(move |row| row * (rows - 1) / (shown - 1).max(1))
}
