//! Files as other programs save them: formats that are not HDF5, and other types of complex number.

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::table::text;

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";
/// HDF5's signature is at the start, or after a user block of 512 bytes times a power of two.
const SEARCHED_BYTES: u64 = (1 << 16) + 8;
/// How each format starts, what it is called, and how Python loads it.
const FORMATS: [(&[u8], &str, &str); 6] = [
    (b"MATLAB", "a MATLAB file older than version 7.3", "scipy.io.loadmat"),
    (b"PK\x03\x04", "a zip archive, such as NumPy's .npz", "numpy.load"),
    (b"\x93NUMPY", "a NumPy .npy file", "numpy.load"),
    (b"CDF", "a classic NetCDF file", "xarray.open_dataset"),
    (b"\x1f\x8b", "a gzip archive", "gzip.open"),
    (b"\x80", "perhaps a Python pickle, or raw binary data", "pickle.load or numpy.fromfile"),
];
/// The usual names of a complex number's two members, in lower case and without underscores.
const PARTS: [[&str; 2]; 8] = [
    ["r", "i"],
    ["re", "im"],
    ["real", "imag"],
    ["real", "imaginary"],
    ["real", "img"],
    ["real", "im"],
    ["realpart", "imagpart"],
    ["realpart", "imaginarypart"],
];

/// Refuses a file that is not HDF5, as what it is.
pub fn check_is_hdf5(path: &Path) -> Result<()> {
    let mut start = vec![];
    // What cannot be read is left to HDF5 to report.
    let _ = text::open(path)?.take(SEARCHED_BYTES).read_to_end(&mut start);
    let is_signed = |at: usize| start.get(at..).is_some_and(|rest| rest.starts_with(SIGNATURE));
    if is_signed(0) || (9..=16).any(|power| is_signed(1 << power)) {
        return Ok(());
    } else if SIGNATURE.starts_with(&start) {
        return Err(Error::in_file(path, "is empty, and not an HDF5 file; replace it"));
    }
    let (format, loader) = match FORMATS.iter().find(|format| start.starts_with(format.0)) {
        Some(&(_, format, loader)) => (format, loader),
        None if start.contains(&0) => ("raw binary data", "numpy.fromfile"),
        None => ("text", "numpy.loadtxt"),
    };
    let problem = format!(
        "is not an HDF5 file, but {format}; if it is the right file, convert it: load it with \
         {loader}, and save its arrays with h5py, under the names in docs/spod.md"
    );
    Err(Error::in_file(path, problem))
}

/// Which of a compound's members is the real part, and which the imaginary. The error says what is
/// wrong, after the variable's name.
pub fn complex_parts(members: &[String]) -> std::result::Result<[usize; 2], String> {
    let plain: Vec<String> =
        members.iter().map(|name| name.to_lowercase().replace(['_', ' '], "")).collect();
    let place = |part: &str| plain.iter().position(|name| name == part);
    let found = PARTS.iter().find_map(|[real, imaginary]| Some([place(real)?, place(imaginary)?]));
    found.filter(|_| members.len() == 2).ok_or_else(|| {
        let remedy = "save it as complex numbers, with the members r and i, or real and imag";
        match members {
            [] => format!("is not complex; {remedy}"),
            _ => format!(
                "has the members {}, which are no real and imaginary part; {remedy}",
                members.join(", ")
            ),
        }
    })
}
