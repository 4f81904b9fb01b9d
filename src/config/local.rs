//! The keys of `[model.local]`: `form`, and the constants of that form.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::model::LocalForm;

#[derive(Clone, Copy, Debug, Default)]
pub struct LocalKeys(pub LocalForm);

/// A form's constants, by their keys.
pub fn named(mut form: LocalForm) -> Vec<(&'static str, f64)> {
    form.constants().iter().map(|constant| (constant.name(), *constant.value)).collect()
}

static KEYS: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let constants = LocalForm::both().into_iter().rev().flat_map(named);
    ["form"].into_iter().chain(constants.map(|(key, _)| key)).collect()
});

impl Serialize for LocalKeys {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(form) = *self;
        let number = ("form", toml::Value::from(form.number()));
        let constants = named(form).into_iter().map(|(key, value)| (key, value.into()));
        serializer.collect_map([number].into_iter().chain(constants))
    }
}

/// Without `form`, the constants that are named decide it.
impl<'de> Deserialize<'de> for LocalKeys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let given = BTreeMap::<String, f64>::deserialize(deserializer)?;
        if let Some(key) = given.keys().find(|key| !KEYS.contains(&key.as_str())) {
            return Err(de::Error::unknown_field(key, &KEYS));
        }
        let given_key_of = |form: LocalForm| {
            named(form).into_iter().map(|(key, _)| key).find(|key| given.contains_key(*key))
        };
        let [first, second] = LocalForm::both();
        let implied = if given_key_of(first).is_some() { 1.0 } else { 2.0 };
        let number = given.get("form").copied().unwrap_or(implied);
        let (mut chosen, other) = match number {
            1.0 => (first, second),
            2.0 => (second, first),
            _ => return Err(de::Error::custom(format!("form is {number}, but must be 1 or 2"))),
        };
        if let Some(stray) = given_key_of(other) {
            let cause = given_key_of(chosen).unwrap_or("form");
            return Err(de::Error::custom(format!(
                "{stray} is a constant of form {}, but {cause} means form {number}; keep to one form",
                other.number()
            )));
        }
        for constant in chosen.constants() {
            *constant.value = given.get(constant.name()).copied().unwrap_or(*constant.value);
        }
        Ok(Self(chosen))
    }
}
