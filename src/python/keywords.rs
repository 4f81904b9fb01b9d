//! From the keywords of a Python call to a configuration.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList};
use serde::de::{self, DeserializeOwned, Visitor};
use toml::{Table, Value};

use crate::config::document::{Document, advice};

/// The keys of a section, as its derived `Deserialize` names them.
pub fn keys_of<T: DeserializeOwned>() -> &'static [&'static str] {
    struct Spy<'a>(&'a mut &'static [&'static str]);

    impl<'de> de::Deserializer<'de> for Spy<'_> {
        type Error = de::value::Error;

        fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Self::Error> {
            Err(de::Error::custom("only the keys are wanted"))
        }

        fn deserialize_struct<V: Visitor<'de>>(
            self,
            _: &str,
            keys: &'static [&'static str],
            visitor: V,
        ) -> Result<V::Value, Self::Error> {
            *self.0 = keys;
            self.deserialize_any(visitor)
        }

        serde::forward_to_deserialize_any! {
            bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
            unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
        }
    }

    let mut keys: &[&str] = &[];
    let _ = T::deserialize(Spy(&mut keys));
    keys
}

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
            return Err(PyValueError::new_err(format!(
                "{key} is an unknown key; {}",
                advice(&key, &known)
            )));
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
