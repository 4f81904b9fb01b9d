//! The choice between the local model's two forms.

use serde::{Deserialize, Serialize};

use super::first_form::LocalConstants;
use super::scales::{Bandwidths, Constant, Place, Scales};
use super::second_form::LocalSecondForm;

/// A form of the local model, with its constants. `docs/local-model.md` has the equations of both.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LocalForm {
    /// The form of release 0.1, which is for channels only. It is kept for repeating earlier runs.
    First(LocalConstants),
    /// The default, which holds up to large Reynolds numbers.
    Second(LocalSecondForm),
}

impl Default for LocalForm {
    fn default() -> Self {
        Self::Second(LocalSecondForm::default())
    }
}

impl LocalForm {
    /// Both forms, with their default constants.
    pub(crate) fn both() -> [Self; 2] {
        [Self::First(LocalConstants::default()), Self::default()]
    }

    /// The value of the key `form`.
    pub(crate) fn number(&self) -> u8 {
        match self {
            Self::First(_) => 1,
            Self::Second(_) => 2,
        }
    }

    pub(crate) fn is_first(&self) -> bool {
        matches!(self, Self::First(_))
    }

    pub(crate) fn constants(&mut self) -> Vec<Constant<'_>> {
        match self {
            Self::First(first) => first.constants(),
            Self::Second(second) => second.constants(),
        }
    }

    pub(crate) fn bandwidths(&self) -> Bandwidths {
        match self {
            Self::First(first) => Bandwidths { of_sweeping: first.force_bandwidth, of_shear: 0.0 },
            Self::Second(second) => {
                Bandwidths { of_sweeping: second.bandwidth, of_shear: second.shear_bandwidth }
            }
        }
    }

    pub(super) fn scales(&self, place: Place) -> Scales {
        match self {
            Self::First(first) => first.scales(place),
            Self::Second(second) => second.scales(place),
        }
    }
}

/// How `Settings::local` chose a form, before there was `Settings::local_form`.
#[allow(deprecated)]
impl LocalConstants {
    /// What `Settings::default()` holds there.
    pub(crate) fn untouched() -> Self {
        Self { second_form: Some(LocalSecondForm::default()), ..Self::default() }
    }

    /// The second form, unless that was taken out or a constant of the first was changed.
    pub(crate) fn implied_form(self) -> LocalForm {
        let first = Self { second_form: None, ..self };
        match self.second_form {
            Some(second) if first == Self::default() => LocalForm::Second(second),
            _ => LocalForm::First(first),
        }
    }

    pub(crate) fn changes_both_forms(self) -> bool {
        let changes_second = self.second_form.is_some_and(|own| own != LocalSecondForm::default());
        changes_second && self.implied_form().is_first()
    }
}
