//! From TOML values to the types of a configuration, with errors that keep their key and their kind.

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, Deserializer, IntoDeserializer, Visitor};
use toml::Value;

#[derive(Debug, thiserror::Error)]
#[error("{key}: {problem:?}")]
pub struct Fault {
    /// The dotted key of the value, or of the section, that is at fault.
    pub key: String,
    pub problem: Problem,
}

#[derive(Debug)]
pub enum Problem {
    /// What was given, and the choices.
    UnknownKey(String, &'static [&'static str]),
    UnknownWord(String, &'static [&'static str]),
    Missing(&'static str),
    Other(String),
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        Self { key: String::new(), problem }
    }
}

impl de::Error for Fault {
    fn custom<T: std::fmt::Display>(message: T) -> Self {
        Problem::Other(message.to_string()).into()
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        Problem::UnknownKey(key.into(), known).into()
    }

    fn unknown_variant(word: &str, known: &'static [&'static str]) -> Self {
        Problem::UnknownWord(word.into(), known).into()
    }

    fn missing_field(key: &'static str) -> Self {
        Problem::Missing(key).into()
    }
}

pub fn from_value<T: DeserializeOwned>(value: &Value) -> Result<T, Fault> {
    T::deserialize(Keyed("", value))
}

/// The keys of a section that refuses unknown ones.
#[cfg(feature = "python")]
pub fn keys_of<T: DeserializeOwned>() -> &'static [&'static str] {
    match from_value::<T>(&toml::Table::from_iter([(String::new(), true.into())]).into()) {
        Err(Fault { problem: Problem::UnknownKey(_, known), .. }) => known,
        _ => &[],
    }
}

/// A value, and its name in its table.
struct Keyed<'a>(&'a str, &'a Value);

impl Keyed<'_> {
    fn placed(&self, fault: Fault) -> Fault {
        Fault { key: format!("{}.{}", self.0, fault.key).trim_matches('.').into(), ..fault }
    }
}

impl<'de> IntoDeserializer<'de, Fault> for Keyed<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Keyed<'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        let entry = |(key, value): (&'de String, &'de Value)| (key.as_str(), Keyed(key, value));
        let found = match self.1 {
            Value::String(text) => visitor.visit_str(text),
            Value::Integer(number) => visitor.visit_i64(*number),
            Value::Float(number) => visitor.visit_f64(*number),
            Value::Boolean(switch) => visitor.visit_bool(*switch),
            Value::Datetime(date) => visitor.visit_string(date.to_string()),
            Value::Array(items) => SeqDeserializer::new(items.iter().map(|item| Keyed("", item)))
                .deserialize_any(visitor),
            Value::Table(table) => visitor.visit_map(MapDeserializer::new(table.iter().map(entry))),
        };
        found.map_err(|fault| self.placed(fault))
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        let word = self.1.as_str().map_or_else(|| self.1.to_string(), String::from);
        visitor.visit_enum(word.into_deserializer()).map_err(|fault| self.placed(fault))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}
