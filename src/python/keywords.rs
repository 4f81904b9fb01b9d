//! From the keywords of a Python call to a configuration.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList};
use toml::{Table, Value};

use crate::config::document::{Document, advice};

/// `sections` has each section's name and keys. A keyword that is no key may be in `whole`, which
/// are sections themselves.
pub fn document(
    keywords: &Bound<PyDict>,
    sections: &[(&str, &[&str])],
    whole: &[&str],
) -> PyResult<Document> {
    let mut root = Table::new();
    let is_keyword = |key: &&str| !["name", "file"].contains(key);
    let known: Vec<&str> = sections
        .iter()
        .flat_map(|section| section.1)
        .chain(whole)
        .copied()
        .filter(is_keyword)
        .collect();
    for (key, value) in table(keywords)? {
        if !known.contains(&key.as_str()) {
            let problem = format!("{key} is an unknown key; {}", advice(&key, &known));
            return Err(PyValueError::new_err(problem));
        }
        let section = sections.iter().find(|section| section.1.contains(&key.as_str()));
        let target = match section {
            Some((name, _)) => {
                root.entry(*name).or_insert_with(|| Table::new().into()).as_table_mut()
            }
            None => Some(&mut root),
        };
        target.map(|target| target.insert(key, value));
    }
    Ok(Document::from_table(root)?)
}

/// The package has made every value a plain one.
pub fn table(dict: &Bound<PyDict>) -> PyResult<Table> {
    dict.iter().map(|(key, item)| Ok((key.extract()?, value(&item)?))).collect()
}

fn value(item: &Bound<PyAny>) -> PyResult<Value> {
    if let Ok(dict) = item.cast::<PyDict>() {
        Ok(table(dict)?.into())
    } else if let Ok(list) = item.cast::<PyList>() {
        Ok(list.iter().map(|item| value(&item)).collect::<PyResult<Vec<Value>>>()?.into())
    } else if let Ok(switch) = item.cast::<PyBool>() {
        Ok(switch.is_true().into())
    } else {
        let number = || {
            item.extract::<i64>()
                .map(Value::from)
                .or_else(|_| item.extract::<f64>().map(Value::from))
        };
        (item.extract::<String>().map(Value::from).or_else(|_| number())).map_err(|_| {
            PyValueError::new_err(format!("{item} is no number, word or list; give one of those"))
        })
    }
}
