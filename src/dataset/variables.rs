//! Variables that are declared together with how each is got from a `T`.

use super::layout::{Element, Variable};
use super::results::STATUS_MEANING;
use crate::model::Status;

type Get<T> = Box<dyn Fn(&T) -> Vec<f64>>;

pub struct Variables<T> {
    /// The axes that all have, before their own.
    leading: Vec<&'static str>,
    /// What the names that are added next start with.
    pub prefix: String,
    /// The same for their long names.
    pub title: String,
    pub declared: Vec<Variable>,
    getters: Vec<Get<T>>,
}

impl<T> Variables<T> {
    pub fn over(leading: &[&'static str]) -> Self {
        Self {
            leading: leading.into(),
            prefix: String::new(),
            title: String::new(),
            declared: vec![],
            getters: vec![],
        }
    }

    /// A real one, unless the caller then changes it. What `get` leaves of an entry is NaN, or zero.
    pub fn add(
        &mut self,
        name: &str,
        axes: &[&'static str],
        units: &'static str,
        meaning: &str,
        get: impl Fn(&T) -> Vec<f64> + 'static,
    ) -> &mut Variable {
        let (name, axes) = (self.prefix.clone() + name, [&self.leading, axes].concat());
        self.declared.push(Variable::real(&name, &axes, units, &(self.title.clone() + meaning)));
        self.getters.push(Box::new(get));
        &mut self.declared[self.getters.len() - 1]
    }

    pub fn number(
        &mut self,
        name: &str,
        units: &'static str,
        meaning: &str,
        get: impl Fn(&T) -> f64 + 'static,
    ) -> &mut Variable {
        self.add(name, &[], units, meaning, move |from| vec![get(from)])
    }

    pub fn status(&mut self, name: &str, get: impl Fn(&T) -> Status + 'static) -> &mut Variable {
        let variable = self.number(name, "1", STATUS_MEANING, move |from| get(from).number());
        variable.element = Element::I8;
        variable
    }

    /// The entry of each.
    pub fn entries(&self, from: &T) -> impl Iterator<Item = Vec<f64>> {
        self.getters.iter().map(move |get| get(from))
    }
}
