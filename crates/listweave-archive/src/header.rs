//! The header: a few pages, each a Reed-Solomon word with a checksum, stored many times.

use std::path::Path;
use std::sync::LazyLock;

use listweave::{
    Binary8, Code, Effort, Estimate, LinearCode, Random, Reading, ReedSolomon, Status,
};

use crate::checksums::checksum;
use crate::error::{Error, Result};
use crate::geometry::{CHECKSUM_BYTES, header_slots};
use crate::shifts::occurrences;
use crate::source::Source;

const MAGIC: [u8; 8] = *b"LSTWEAVE";
const VERSION: u16 = 1;
const PAGE: usize = 256;
const CONTENT: usize = 152;
/// The bytes before the spec.
const FIXED: usize = 85;
pub(crate) const MAX_SPEC_BYTES: usize = 4096;
pub(crate) const SAMPLES: usize = 32;

static PAGE_CODE: LazyLock<ReedSolomon<Binary8>> = LazyLock::new(|| {
    let field = Binary8::new(8).expect("GF(256) exists");
    ReedSolomon::new(field, PAGE, CONTENT + CHECKSUM_BYTES).expect("[256, 160] fits GF(256)")
});

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Header {
    pub length: u64,
    pub hash: [u8; 32],
    /// The file's bytes at [`sample_offsets`], which tell a badly damaged file from another file.
    pub samples: [u8; SAMPLES],
    /// How many neighbouring cells stay together in a row.
    pub run: u8,
    pub spec: String,
}

pub(crate) fn sample_offsets(length: u64) -> [u64; SAMPLES] {
    let mut random = Random::new(2);
    std::array::from_fn(|_| random.below(length))
}

impl Header {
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

    /// Reads the header that these parity files share. `None` if too little of it is left.
    pub fn recover(sources: &[&Source]) -> Result<Option<Self>> {
        Self::assemble(&sources[0].path, |size, page| {
            let pages = sources.iter().flat_map(|source| copies(source, header_slots(size), page));
            read_page(pages, page)
        })
    }

    /// Like [`recover`](Self::recover) for one file, also if its bytes have moved.
    pub fn find(source: &Source) -> Result<Option<Self>> {
        if let Some(header) = Self::recover(&[source])? {
            return Ok(Some(header));
        }
        let starts = occurrences(source, &[u64::from_le_bytes(MAGIC)]).remove(0);
        Self::assemble(&source.path, |_, page| {
            read_page(copies(source, starts.iter().copied(), page), page)
        })
    }

    /// `read` takes the size of a copy, as far as it is known, and the number of a page.
    fn assemble(
        path: &Path,
        read: impl Fn(u64, u64) -> Result<Option<Vec<u8>>>,
    ) -> Result<Option<Self>> {
        let Some(mut content) = read(PAGE as u64, 0)? else { return Ok(None) };
        let number = |at: usize| u16::from_le_bytes([content[at], content[at + 1]]);
        let (version, spec_bytes) = (number(8), usize::from(number(10)));
        if version != VERSION {
            return Err(Error::Version { path: path.into(), version });
        }
        let invalid =
            || Error::Invalid(format!("the header of {} holds no usable spec", path.display()));
        if spec_bytes > MAX_SPEC_BYTES {
            return Err(invalid());
        }
        let size = Self::size(spec_bytes);
        for page in 1..size / PAGE as u64 {
            let Some(more) = read(size, page)? else { return Ok(None) };
            content.extend(more);
        }
        let spec =
            String::from_utf8(content[FIXED..][..spec_bytes].to_vec()).map_err(|_| invalid())?;
        Ok(Some(Self {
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

/// Whether a known start of the header shows through in some copy, more than it would by chance.
pub(crate) fn has_trace_of(source: &Source, header: Option<&[u8]>) -> bool {
    let known = header.unwrap_or(&MAGIC);
    let needed = if header.is_some() { PAGE / 8 } else { MAGIC.len() / 2 + 1 };
    copies(source, header_slots(PAGE as u64), 0)
        .any(|page| page.iter().zip(known).filter(|(a, b)| a == b && **a != 0).count() >= needed)
}

fn copies(
    source: &Source,
    starts: impl Iterator<Item = u64>,
    page: u64,
) -> impl Iterator<Item = Vec<u8>> {
    let offsets = starts.map(move |start| start + page * PAGE as u64);
    offsets.take_while(|&offset| offset < source.length).map(|offset| {
        let mut bytes = vec![0; PAGE];
        source.read(std::slice::from_ref(&(offset..offset + PAGE as u64)), &mut bytes);
        bytes
    })
}

/// Tries the copies one at a time, so that an intact file costs one read, and then all together: by
/// bytes, and by bits for the damage that only a binary code outlasts.
fn read_page(copies: impl Iterator<Item = Vec<u8>>, page: u64) -> Result<Option<Vec<u8>>> {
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
