//! The header: a few pages, each a Reed-Solomon word with a checksum, stored many times.

use std::ops::Range;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use listweave::{AnyCode, Effort, Estimate, LinearCode, Random, Reading, Status};

use super::checksum::checksum;
use super::geometry::CHECKSUM_BYTES;
use crate::error::{Error, Result};

pub(crate) const MAGIC: [u8; 8] = *b"LSTWEAVE";
const VERSION: u16 = 1;
pub(crate) const PAGE: usize = 256;
const CONTENT: usize = 152;
/// The bytes before the spec.
const FIXED: usize = 85;
const MAX_SPEC_BYTES: usize = 4096;
/// A few dozen bytes of spec can ask for minutes of linear algebra, and a parity file may come from anyone.
const MAX_BUILD: Duration = Duration::from_secs(2);
pub(crate) const SAMPLES: usize = 32;

static PAGE_CODE: LazyLock<Arc<dyn LinearCode>> = LazyLock::new(|| {
    reed_solomon(PAGE, CONTENT + CHECKSUM_BYTES).expect("[256, 160] fits GF(256)")
});

/// A code on bytes. Naming its type would compile all its decoders again in this crate.
pub(super) fn reed_solomon(n: usize, k: usize) -> Result<Arc<dyn LinearCode>> {
    Ok(format!("rs(q=256,n={n},k={k})").parse::<AnyCode>()?.tensor()?.axes()[0].clone())
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Header {
    pub length: u64,
    pub hash: [u8; 32],
    /// The file's bytes at [`sample_spans`](Self::sample_spans), which tell a badly damaged file from another file.
    pub samples: [u8; SAMPLES],
    /// How many neighbouring cells stay together in a row. Zero counts as one.
    pub run: u8,
    pub spec: String,
}

/// Why no header came of some pages.
#[derive(Debug)]
pub(crate) enum Unusable {
    /// Too little is left of one of them.
    Lost,
    Version(u16),
    /// The spec is too long, or is not text.
    Spec,
}

/// The copies of one page, each of [`PAGE`] bytes, read only as they are needed.
type Copies<'a> = Box<dyn Iterator<Item = Vec<u8>> + 'a>;

impl Header {
    /// The header for `length` bytes under `code`. Its hash and samples are blank until they are encoded.
    pub fn new(length: u64, code: &AnyCode) -> Result<Self> {
        let spec = code.spec();
        if spec.len() > MAX_SPEC_BYTES {
            return Err(Error::Invalid(format!(
                "a parity file holds a spec of up to {MAX_SPEC_BYTES} bytes; list fewer points"
            )));
        }
        // A row should survive the loss of several runs.
        let row = code.underlying_tensor().and_then(|tensor| tensor.axes().last());
        let checks = row.map_or(0, |row| row.parameters().distance() - 1);
        let run = (checks / 4).clamp(1, 4) as u8;
        Ok(Self { length, hash: [0; 32], samples: [0; SAMPLES], run, spec })
    }

    /// Builds the code, unless that is past the limit of work for a file that is not trusted.
    pub fn code_if_quick(&self) -> Result<Option<AnyCode>> {
        match AnyCode::parse_within(&self.spec, MAX_BUILD) {
            Err(listweave::Error::SlowToBuild { .. }) => Ok(None),
            code => Ok(Some(code?)),
        }
    }

    /// Builds the code, whatever that costs.
    pub fn code(&self) -> Result<AnyCode> {
        Ok(self.spec.parse()?)
    }

    /// Where in the file each of the samples is taken.
    pub fn sample_spans(&self) -> [Range<u64>; SAMPLES] {
        let mut random = Random::new(2);
        std::array::from_fn(|_| random.below(self.length)).map(|offset| offset..offset + 1)
    }

    /// The bytes of one copy.
    pub fn size(spec_bytes: usize) -> u64 {
        ((FIXED + spec_bytes).div_ceil(CONTENT) * PAGE) as u64
    }

    pub fn encode(&self) -> Result<Vec<u8>> {
        let spec_bytes = self.spec.len() as u16;
        let fields: [&[u8]; 8] = [
            &MAGIC,
            &VERSION.to_le_bytes(),
            &spec_bytes.to_le_bytes(),
            &self.length.to_le_bytes(),
            &self.hash,
            &self.samples,
            &[self.run],
            self.spec.as_bytes(),
        ];
        let mut pages = Vec::new();
        for content in fields.concat().chunks(CONTENT) {
            let mut message = content.to_vec();
            message.resize(CONTENT, 0);
            message.extend(checksum(&message).to_le_bytes());
            pages.extend(PAGE_CODE.encode(&message)?);
        }
        Ok(pages)
    }

    /// `copies` takes the size of the header, as far as it is known, and the number of a page.
    pub fn decode<'a>(
        copies: &dyn Fn(u64, u64) -> Copies<'a>,
    ) -> Result<std::result::Result<Self, Unusable>> {
        let Some(mut content) = decode_page(copies(PAGE as u64, 0), 0)? else {
            return Ok(Err(Unusable::Lost));
        };
        let number = |at: usize| u16::from_le_bytes([content[at], content[at + 1]]);
        let (version, spec_bytes) = (number(8), usize::from(number(10)));
        if version != VERSION {
            return Ok(Err(Unusable::Version(version)));
        } else if spec_bytes > MAX_SPEC_BYTES {
            return Ok(Err(Unusable::Spec));
        }
        let size = Self::size(spec_bytes);
        for page in 1..size / PAGE as u64 {
            let Some(more) = decode_page(copies(size, page), page)? else {
                return Ok(Err(Unusable::Lost));
            };
            content.extend(more);
        }
        let spec = String::from_utf8(content[FIXED..][..spec_bytes].to_vec());
        Ok(spec.map_err(|_| Unusable::Spec).map(|spec| Self {
            length: u64::from_le_bytes(field(&content[12..])),
            hash: field(&content[20..]),
            samples: field(&content[52..]),
            run: content[84],
            spec,
        }))
    }
}

fn field<const N: usize>(bytes: &[u8]) -> [u8; N] {
    std::array::from_fn(|i| bytes[i])
}

/// Whether an encoded header, or else the magic, shows through in a first page more than it would by chance.
pub(crate) fn is_trace_of(page: &[u8], header: Option<&[u8]>) -> bool {
    let known = header.unwrap_or(&MAGIC);
    let needed = if header.is_some() { PAGE / 8 } else { MAGIC.len() / 2 + 1 };
    page.iter().zip(known).filter(|(a, b)| a == b && **a != 0).count() >= needed
}

/// Tries the copies one at a time, so that an intact file costs one read, and then all together: by
/// bytes, and by bits for the damage that only a binary code outlasts.
fn decode_page(copies: Copies<'_>, page: u64) -> Result<Option<Vec<u8>>> {
    let decode = |readings: Vec<Reading>| -> Result<Option<Vec<u8>>> {
        let mut estimate = Estimate::new(PAGE_CODE.parameters().alphabet(), readings)?;
        PAGE_CODE.mend(&mut estimate, Effort::Guess)?;
        let (content, rest) = estimate.word().split_at(CONTENT);
        let is_valid = checksum(content).to_le_bytes() == rest[..CHECKSUM_BYTES];
        Ok((is_valid && (page > 0 || content.starts_with(&MAGIC))).then(|| content.to_vec()))
    };
    let reading = |bytes: &Vec<u8>| Reading::new(bytes.clone(), vec![Status::Unverified; PAGE]);
    let mut all = Vec::new();
    for bytes in copies {
        // A wiped copy would vote the same way as every other wiped copy.
        if bytes.iter().any(|&byte| byte != bytes[0]) {
            if let Some(content) = decode(vec![reading(&bytes)])? {
                return Ok(Some(content));
            }
            all.push(bytes);
        }
    }
    if all.len() < 2 {
        return Ok(None);
    }
    let majority = |i: usize| {
        let is_set =
            |bit: &u8| 2 * all.iter().filter(|bytes| bytes[i] & bit != 0).count() > all.len();
        (0..8).map(|j| 1 << j).filter(is_set).sum()
    };
    match decode(all.iter().map(reading).collect())? {
        None => decode(vec![reading(&(0..PAGE).map(majority).collect())]),
        content => Ok(content),
    }
}
