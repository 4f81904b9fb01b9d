//! The names of a table's columns, however its heading gives them.

use super::Table;
use super::cells::{SEPARATORS, Separator, is_column_number};
use super::vocabulary::{Name, is_filler};

impl Table {
    /// Every way to read the heading as one name for each column, the likeliest first.
    pub fn possible_names(&self) -> Vec<Vec<String>> {
        let mut candidates = vec![];
        // Tecplot may put each quoted name on a line of its own.
        let variables =
            self.heading.iter().skip_while(|line| !line.to_lowercase().starts_with("variables"));
        let variables: Vec<&str> = (variables.enumerate())
            .take_while(|(i, line)| *i == 0 || line.starts_with('"'))
            .map(|(_, line)| line.as_str())
            .collect();
        let counts_rows = self.columns[0].windows(2).all(|pair| pair[1] - pair[0] == 1.0);
        for line in self.heading.iter().rev().take(200).chain([&variables.join(" ")]) {
            let line = match line.split_once(['=', ':']) {
                Some((label, names))
                    if ["variables", "columns"].contains(&label.trim().to_lowercase().as_str()) =>
                {
                    names
                }
                // A heading may stand in a frame of comment marks.
                _ => line.trim_end().trim_end_matches(['%', '#']),
            };
            let owned =
                |cells: Vec<&str>| cells.into_iter().map(String::from).collect::<Vec<String>>();
            let mut names = whole_names(self.separator.split(line));
            let ends_in_notes = names.get(self.columns.len()).is_some_and(|name| {
                ["", "note", "notes", "comment", "comments", "remark", "remarks"]
                    .contains(&name.to_lowercase().as_str())
            });
            if names.len() <= self.cells_in_row || ends_in_notes {
                // The last columns may have a name and no values.
                names.truncate(self.columns.len());
            }
            candidates.push(names);
            candidates.extend(SEPARATORS.map(|separator| owned(separator.split(line))));
            let mut words = Separator::Blanks.split(line);
            words.retain(|word| !is_column_number(word));
            candidates.push(whole_names(words.clone()));
            words.retain(|word| !is_filler(word));
            candidates.push(whole_names(words));
            let wide_gaps = line.split('\t').flat_map(|part| part.split("  ")).map(str::trim);
            candidates.push(owned(wide_gaps.filter(|name| !name.is_empty()).collect()));
            // R leaves the column of row numbers without a name.
            let unnamed = candidates
                .iter_mut()
                .filter(|names| counts_rows && names.len() + 1 == self.columns.len());
            unnamed.for_each(|names| names.insert(0, String::new()));
            candidates.retain(|names| names.len() == self.columns.len());
        }
        // A line of units may stand under the names.
        if let Some(units) = candidates.first().filter(|cells| Name::are_units(cells)).cloned() {
            for (name, unit) in candidates.iter_mut().flat_map(|names| names.iter_mut().zip(&units))
            {
                *name += &format!(" [{}]", unit.trim_matches(['[', ']']));
            }
        }
        candidates.extend(self.listed_names());
        candidates
    }

    /// The names in a heading with a line such as `Column 3: rms(u)` for each column.
    fn listed_names(&self) -> Option<Vec<String>> {
        let mut names = vec![String::new(); self.columns.len()];
        for line in &self.heading {
            let line = line.trim().trim_matches('"').to_lowercase();
            let rest = line.trim_start_matches("column").trim_start_matches("col").trim_start();
            let Some((index, name)) = rest.split_once([':', ')', '=', '.']) else { continue };
            if let Some(slot) =
                index.trim().parse::<usize>().ok().and_then(|i| names.get_mut(i.wrapping_sub(1)))
            {
                *slot = leading_name(name);
            }
        }
        names.iter().any(|name| !name.is_empty()).then_some(names)
    }
}

/// Joins the words of one name: a unit such as `[m/s]` to the name before it, and whatever is
/// inside a bracket, as in `<u' v'>`.
fn whole_names(words: Vec<&str>) -> Vec<String> {
    let is_open =
        |name: &str| name.matches(['<', '(', '{']).count() > name.matches(['>', ')', '}']).count();
    let mut names: Vec<String> = vec![];
    for word in words {
        match names.last_mut() {
            Some(name)
                if is_open(name) || word.starts_with(['[', '(']) && word.ends_with([']', ')']) =>
            {
                *name += &format!(" {word}")
            }
            _ => names.push(word.into()),
        }
    }
    names
}

/// The name that a description starts with. A product may be written with a blank: `u' v'`.
fn leading_name(description: &str) -> String {
    let description = description.replace(" / ", "/").replace(" * ", "*");
    let names = whole_names(description.split_whitespace().collect());
    let is_factor = |name: &String| {
        name.len() < 8 && name.starts_with(['u', 'v', 'w']) && name.contains(['\'', '′', '″'])
    };
    let name = match &names[..] {
        [first, second, ..] if is_factor(first) && is_factor(second) => format!("{first}{second}"),
        _ => names.into_iter().next().unwrap_or_default(),
    };
    let end =
        name.find([',', ';']).filter(|&at| !name[..at].contains('(') || name[..at].contains(')'));
    name[..end.unwrap_or(name.len())].into()
}
