//! Variables that are declared together with how each is got from a `T`.

use super::column::{Element, Numbers};
use super::layout::Variable;
use super::results::STATUS_MEANING;
use crate::linalg::C64;
use crate::model::Status;

type Get<T> = Box<dyn Fn(&T) -> Numbers>;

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

    /// A real one, unless the caller then makes it an integer. What `get` leaves of an entry is NaN, or zero.
    pub fn add(
        &mut self,
        name: &str,
        axes: &[&'static str],
        units: &'static str,
        meaning: &str,
        get: impl Fn(&T) -> Vec<f64> + 'static,
    ) -> &mut Variable {
        self.getters.push(Box::new(move |from| Numbers::Real(get(from))));
        self.declare(name, axes, units, meaning, Element::F64)
    }

    /// A complex one, in double precision unless the caller then lowers that.
    pub fn add_complex(
        &mut self,
        name: &str,
        axes: &[&'static str],
        units: &'static str,
        meaning: &str,
        get: impl Fn(&T) -> Vec<C64> + 'static,
    ) -> &mut Variable {
        self.getters.push(Box::new(move |from| Numbers::Complex(get(from))));
        self.declare(name, axes, units, meaning, Element::Complex64)
    }

    fn declare(
        &mut self,
        name: &str,
        axes: &[&'static str],
        units: &'static str,
        meaning: &str,
        element: Element,
    ) -> &mut Variable {
        let name = self.prefix.clone() + name;
        let axes = [&self.leading, axes].concat();
        let long_name = self.title.clone() + meaning;
        let place = self.declared.len();
        self.declared.push(Variable::real(&name, &axes, units, &long_name).of(element));
        &mut self.declared[place]
    }

    /// A real one with no axes of its own.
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
    pub fn entries(&self, from: &T) -> impl Iterator<Item = Numbers> {
        self.getters.iter().map(move |get| get(from))
    }
}
