//! Reading labelled arrays, with errors that name the file and the variable.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use super::layout::{FORMAT_VERSION, MAX_AXIS, boxes};
use crate::error::{Error, Result};
use crate::flow::Geometry;
use crate::linalg::C64;
use crate::table::text;

/// An HDF5 file, read by the program's library or by Python's, or a result in memory.
pub trait Source: Send + Sync {
    fn path(&self) -> &Path;
    /// A root attribute that is a number, or an array of one.
    fn number(&self, name: &str) -> Option<f64>;
    /// A root attribute that is a string of any kind.
    fn text(&self, name: &str) -> Option<String>;
    /// An entry of a variable of strings. They only adorn the program's summary.
    fn text_at(&self, _name: &str, _index: usize) -> Option<String> {
        None
    }
    /// `None` if there is no such variable.
    fn shape(&self, name: &str) -> Option<Vec<usize>>;
    /// Whether a variable that has no `shape` is there all the same.
    fn has_unreadable(&self, _name: &str) -> bool {
        false
    }
    /// The shape of a variable's chunks, if it is stored in any.
    fn chunk(&self, _name: &str) -> Option<Vec<usize>> {
        None
    }
    /// A box of a variable. It spans the axes that `ranges` leaves out.
    fn reals(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<f64>>;
    fn complexes(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<C64>>;
    fn small_integers(&self, name: &str, ranges: &[Range<usize>]) -> Result<Vec<i8>> {
        Ok(self.reals(name, ranges)?.into_iter().map(|number| number as i8).collect())
    }
}

/// Opens an HDF5 file.
pub type Open<'a> = &'a (dyn Fn(&Path) -> Result<Box<dyn Source>> + Sync);

/// Whether a file is meant as HDF5 rather than as a text table, by its start or by its name.
pub fn is_hdf5(path: &Path) -> Result<bool> {
    let is_binary =
        |ending: &str| ["h5", "hdf5", "nc", "mat", "npz", "npy", "bin"].contains(&ending);
    let ending = path.extension().map(|ending| ending.to_string_lossy().to_lowercase());
    let is_named_so = |ending: String| is_binary(&ending) && text::read(path).is_err();
    Ok(text::starts_as_hdf5(path)? || ending.is_some_and(is_named_so))
}

pub trait SourceExt: Source {
    fn refuse<T>(&self, problem: impl Display) -> Result<T> {
        Err(Error::in_file(self.path(), problem))
    }

    fn has(&self, name: &str) -> bool {
        self.shape(name).is_some()
    }

    fn check_version(&self) -> Result<()> {
        match self.number("format_version") {
            Some(version) if version > FORMAT_VERSION as f64 => self.refuse(format!(
                "has format version {version}, newer than version {FORMAT_VERSION}, which this fslm reads; upgrade fslm"
            )),
            _ => Ok(()),
        }
    }

    /// That of the attribute `geometry`, if there is one.
    fn geometry(&self) -> Result<Option<Geometry>> {
        let Some(name) = self.text("geometry") else { return Ok(None) };
        let known = Geometry::ALL.map(Geometry::name).join(", ");
        let unknown =
            || self.refuse(format!("has the geometry \"{name}\"; the choices are {known}"));
        Geometry::named(&name).map_or_else(unknown, |geometry| Ok(Some(geometry)))
    }

    /// The shape of a variable that must be there.
    fn shape_of(&self, name: &str) -> Result<Vec<usize>> {
        self.shape(name).map_or_else(|| self.refuse_as_missing(name), Ok)
    }

    fn refuse_as_missing<T>(&self, name: &str) -> Result<T> {
        if self.has_unreadable(name) {
            return self.refuse(format!(
                "`{name}` cannot be opened. If it is a link, put its file beside this one; if a newer HDF5 \
                 wrote it, save it again with libver=\"earliest\""
            ));
        }
        self.refuse(format!("has no dataset `{name}`; is it the right file?"))
    }

    /// The same, if it fits `shape`, in which `None` stands for any length but zero.
    fn shaped(&self, name: &str, shape: &[Option<usize>], axes: &str) -> Result<Vec<usize>> {
        let found = self.shape_of(name)?;
        let fits = |(found, wanted): (&usize, &Option<usize>)| {
            *found > 0 && wanted.is_none_or(|wanted| wanted == *found)
        };
        if found.len() != shape.len() || !found.iter().zip(shape).all(fits) {
            return self.refuse(format!(
                "`{name}` has the shape {found:?}, which does not fit the axes ({axes})"
            ));
        }
        Ok(found)
    }

    /// A list of finite numbers.
    fn axis(&self, name: &str) -> Result<Vec<f64>> {
        if self.shaped(name, &[None], name)?[0] > MAX_AXIS {
            return self.refuse(format!("`{name}` has over {MAX_AXIS} points, the limit"));
        }
        let values = self.reals(name, &[])?;
        match values.iter().position(|x| !x.is_finite()) {
            Some(i) => self.refuse(format!("`{name}`[{i}] is not a finite number; mend the file")),
            None => Ok(values),
        }
    }

    /// The entries of a variable at a range of flat indices into its leading axes.
    fn rows(&self, name: &str, leading: &[usize], range: Range<usize>) -> Result<Vec<f64>> {
        let mut rows = vec![];
        for ranges in boxes(leading, range) {
            rows.append(&mut self.reals(name, &ranges)?);
        }
        Ok(rows)
    }
}

impl<S: Source + ?Sized> SourceExt for S {}
