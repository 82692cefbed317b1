//! Version 1 of the parity file, which every later release must open.

use listweave::{Binary8, Code, ReedSolomon};
use listweave_archive::{Archive, Error, ProtectOptions};

use crate::support::*;

fn pinned_contents() -> Vec<u8> {
    (0..20_000u64).map(|i| (i * i / 7) as u8).collect()
}

#[test]
fn a_stored_parity_file_still_repairs() {
    let fixture = Fixture::with(pinned_contents(), &ProtectOptions::new(), 0);
    fixture.write("file.lw", include_bytes!("version1.lw"));
    let mut data = pinned_contents();
    data[3000..3300].fill(0);
    fixture.repair(&[fixture.write("file", &data)]).unwrap();
}

#[test]
fn the_bytes_written_are_pinned_at_any_thread_count() {
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let small = pool.install(|| Fixture::with(pinned_contents(), &ProtectOptions::new(), 0));
        assert!(small.parity == include_bytes!("version1.lw"));
        let striped = pool.install(|| Fixture::new(40_000_000, 1));
        assert_eq!(blake3::hash(&striped.parity).to_hex()[..16], *"57a4a50ea57482c4");
    }
}

/// Rewrites the first page as the format page describes it, and drops all else.
fn forged(fixture: &Fixture, offset: usize, bytes: &[u8]) -> listweave_archive::Result<Archive> {
    let mut content = fixture.parity[..152].to_vec();
    content[offset..][..bytes.len()].copy_from_slice(bytes);
    content.extend(crc_fast::checksum(crc_fast::CrcAlgorithm::Crc64Xz, &content).to_le_bytes());
    let page =
        ReedSolomon::new(Binary8::new(8).unwrap(), 256, 160).unwrap().encode(&content).unwrap();
    Archive::open(&[fixture.path("file")], &[fixture.write("file.lw", &page)])
}

#[test]
fn headers_are_not_trusted() {
    let fixture = Fixture::new(5000, 2);
    assert_eq!(fixture.parity[20..52], *blake3::hash(&fixture.data).as_bytes());
    assert!(matches!(forged(&fixture, 8, &[2, 0]), Err(Error::Version { version: 2, .. })));
    assert!(matches!(forged(&fixture, 10, &[0xff, 0xff]), Err(Error::Invalid(_))));
    assert!(matches!(forged(&fixture, 12, &[0xff; 8]), Err(Error::Invalid(_))));
    assert!(matches!(forged(&fixture, 85, b"\xff("), Err(Error::Invalid(_))));
    let huge = forged(&fixture, 12, &(200u64 << 30).to_le_bytes()).unwrap();
    assert!(huge.repair(QUIET).is_err() && huge.read(100 << 30, 10, &mut Vec::new()).is_err());
}

#[test]
fn the_header_outlives_the_data() {
    let mut fixture = Fixture::new(1 << 20, 3);
    for channel in
        ["bytes(50%)", "bits(18%)", "burst(49%,offset=0)", "sectors(50%,size=512,fill=zero)"]
    {
        let copies = fixture.damage(1, &[channel]);
        assert_eq!(Archive::open(&copies, &[]).unwrap().length(), 1 << 20, "{channel}");
    }
}
