//! Reading a text file however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use sha2::{Digest, Sha256};

use crate::error::{Error, InFile, Result};

const MAX_BYTES: u64 = 32 << 20;
const UNREADABLE: &str =
    "cannot be read; check the path, which in a configuration is relative to that file";

pub struct Text {
    /// With `\n` line ends, and no byte-order mark.
    pub content: String,
    /// The SHA-256 of the bytes on disk.
    pub checksum: String,
    /// The likely code page of a file that is not Unicode. It has been read as Windows-1252.
    pub code_page: Option<&'static Encoding>,
}

pub fn open(path: &Path) -> Result<File> {
    if path.is_dir() {
        return Err(Error::in_file(path, "is a folder; name a file"));
    }
    File::open(path).in_file(path, UNREADABLE)
}

pub fn read(path: &Path) -> Result<Text> {
    let mut bytes = Vec::new();
    open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes).in_file(path, UNREADABLE)?;
    if bytes.len() as u64 > MAX_BYTES {
        let limit = MAX_BYTES >> 20;
        let problem =
            format!("is over the limit of {limit} MiB for a text file; is it the right file?");
        return Err(Error::in_file(path, problem));
    }
    let (content, code_page) = decode(&bytes);
    if content.contains('\0') {
        return Err(Error::in_file(path, "is not a text file; save it as plain text or CSV"));
    }
    Ok(Text { content, code_page, checksum: hex(&Sha256::digest(&bytes)) })
}

/// The SHA-256 of a file of any size.
pub fn checksum(path: &Path) -> Result<String> {
    let mut file = open(path)?;
    let mut hash = Sha256::new();
    let mut buffer = vec![0; 1 << 20];
    loop {
        match file.read(&mut buffer).in_file(path, UNREADABLE)? {
            0 => return Ok(hex(&hash.finalize())),
            count => hash.update(&buffer[..count]),
        }
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A legacy code page is read as Windows-1252, which can change only remarks and names.
fn decode(bytes: &[u8]) -> (String, Option<&'static Encoding>) {
    let zeros_from =
        |start: usize| bytes.iter().skip(start).step_by(2).take(200).filter(|&&b| b == 0).count();
    let most = bytes.len().min(400) / 4;
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros_from(1) > most => UTF_16LE,
        None if zeros_from(0) > most => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    let text = encoding.decode(bytes).0.replace("\r\n", "\n");
    let plain = |c: char| match c {
        '\r' => Some('\n'),
        '\u{feff}' | '\u{200b}' | '\u{1a}' => None,
        _ => Some(c),
    };
    (text.chars().filter_map(plain).collect(), (encoding == WINDOWS_1252).then(|| code_page(bytes)))
}

/// Windows-1252 stands for every code page that gives the same text.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    if guess.decode(bytes).0 == WINDOWS_1252.decode(bytes).0 { WINDOWS_1252 } else { guess }
}

/// Whether a file starts as HDF5 and NetCDF-4 files do.
pub fn starts_as_hdf5(path: &Path) -> Result<bool> {
    let mut start = [0; 4];
    Ok(path.is_file() && open(path)?.read_exact(&mut start).is_ok() && start == *b"\x89HDF")
}
