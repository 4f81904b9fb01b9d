//! From TOML values to the types of a configuration, with errors that keep their key and their kind.

use serde::de::value::SeqDeserializer;
use serde::de::{
    self, DeserializeOwned, DeserializeSeed as Seed, Deserializer, IntoDeserializer, Visitor,
};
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
    T::deserialize(Given(value))
}

/// The keys of a section that refuses unknown ones.
#[cfg(feature = "python")]
pub fn keys_of<T: DeserializeOwned>() -> &'static [&'static str] {
    match from_value::<T>(&toml::Table::from_iter([(String::new(), true.into())]).into()) {
        Err(Fault { problem: Problem::UnknownKey(_, known), .. }) => known,
        _ => &[],
    }
}

struct Given<'a>(&'a Value);

/// Those of a table that are still to be read.
struct Entries<'a>(std::iter::Peekable<toml::map::Iter<'a, String, Value>>);

impl<'de> de::MapAccess<'de> for Entries<'de> {
    type Error = Fault;

    fn next_key_seed<K: Seed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Fault> {
        self.0.peek().map(|(key, _)| seed.deserialize(key.as_str().into_deserializer())).transpose()
    }

    fn next_value_seed<V: Seed<'de>>(&mut self, seed: V) -> Result<V::Value, Fault> {
        let (name, value) = self.0.next().ok_or(Problem::Missing("a key"))?;
        seed.deserialize(Given(value)).map_err(|Fault { key, problem }| Fault {
            key: format!("{name}.{key}").trim_end_matches('.').into(),
            problem,
        })
    }
}

impl<'de> IntoDeserializer<'de, Fault> for Given<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Given<'de> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match self.0 {
            Value::String(text) => visitor.visit_str(text),
            Value::Integer(number) => visitor.visit_i64(*number),
            Value::Float(number) => visitor.visit_f64(*number),
            Value::Boolean(switch) => visitor.visit_bool(*switch),
            Value::Datetime(date) => visitor.visit_string(date.to_string()),
            Value::Array(items) => {
                SeqDeserializer::new(items.iter().map(Given)).deserialize_any(visitor)
            }
            Value::Table(table) => visitor.visit_map(Entries(table.iter().peekable())),
        }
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
        let word = self.0.as_str().map_or_else(|| self.0.to_string(), String::from);
        visitor.visit_enum(word.into_deserializer())
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}
