//! The keys of `[model.local]`: `form`, and the constants of that form.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::model::LocalConstants;

#[derive(Clone, Copy, Debug)]
pub struct LocalKeys(pub LocalConstants);

impl Default for LocalKeys {
    fn default() -> Self {
        Self(LocalConstants::second())
    }
}

/// The constants of the form that is in force, by their keys.
pub fn named(mut constants: LocalConstants) -> impl Iterator<Item = (&'static str, f64)> {
    let each = constants.in_force().into_iter();
    each.map(|(key, value, _)| (name(key), *value)).collect::<Vec<_>>().into_iter()
}

fn name(key: &'static str) -> &'static str {
    key.trim_start_matches("local.")
}

pub fn forms() -> [LocalConstants; 2] {
    [LocalConstants::default(), LocalConstants::second()]
}

static KEYS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let constants = forms().into_iter().rev().flat_map(named).map(|constant| constant.0);
    ["form"].into_iter().chain(constants).collect()
});

impl Serialize for LocalKeys {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let form = ("form", toml::Value::from(1 + i64::from(self.0.second_in_force().is_some())));
        let constants = named(self.0).map(|(key, value)| (key, value.into()));
        serializer.collect_map([form].into_iter().chain(constants))
    }
}

/// Without `form`, the constants that are named decide it.
impl<'de> Deserialize<'de> for LocalKeys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let given = BTreeMap::<String, f64>::deserialize(deserializer)?;
        if let Some(key) = given.keys().find(|key| !KEYS.contains(&key.as_str())) {
            return Err(de::Error::unknown_field(key, &KEYS));
        }
        let own = forms().map(|form| named(form).find(|(key, _)| given.contains_key(*key)));
        let form = given.get("form").copied().unwrap_or(if own[0].is_some() { 1.0 } else { 2.0 });
        if form != 1.0 && form != 2.0 {
            return Err(de::Error::custom(format!("form is {form}, but must be 1 or 2")));
        }
        let chosen = form as usize - 1;
        if let Some((stray, _)) = own[1 - chosen] {
            let cause = own[chosen].map_or("form", |own| own.0);
            return Err(de::Error::custom(format!(
                "{stray} is a constant of form {}, but {cause} means form {form}; keep to one form",
                2 - chosen
            )));
        }
        let mut constants = forms()[chosen];
        for (key, value, _) in constants.in_force() {
            *value = given.get(name(key)).copied().unwrap_or(*value);
        }
        Ok(Self(constants))
    }
}
