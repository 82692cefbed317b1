//! Version 1 of the parity file, which every later release must open.

use listweave::{Binary8, Code, ReedSolomon};
use listweave_archive::{Archive, Error, OpenOptions, ProtectOptions};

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
fn a_costly_code_is_refused_before_it_is_built() {
    let fixture = Fixture::new(5000, 4);
    let error = |spec: &str| {
        let fields = [&(spec.len() as u16).to_le_bytes(), &fixture.parity[12..85], spec.as_bytes()];
        forged(&fixture, 10, &fields.concat()).unwrap_err().to_string()
    };
    assert!(
        error("concat(rs(q=65536,n=1024,k=512),random(q=2,n=40,k=16),reseed=1)")
            .contains("limit of work")
    );
    assert!(error("tensor(rs(n=256,k=200,lanes=32),t=3)").contains("limit for files"));
    assert!(error(&"[".repeat(60)).contains("nests deeper"));
}

#[test]
#[ignore = "slow"]
fn a_costly_code_opens_when_it_is_trusted() {
    let fixture =
        Fixture::with_code(100, "concat(rs(n=32,k=16,lanes=4),random(q=256,n=6,k=4),reseed=1)");
    let (files, mut options) = ([fixture.path("file")], OpenOptions::default());
    assert!(matches!(Archive::open(&files, &[]), Err(Error::Invalid(_))));
    options.trust_code = true;
    assert!(
        Archive::open_with(&files, &[], &options).unwrap().verify(QUIET).unwrap().1.file_intact
    );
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

/// Fuzzing found these: each took 5 to 15 seconds to give up.
#[test]
fn scraps_of_a_parity_file_are_not_decoded() {
    for (spec, cause) in [
        ("tensor(rs(n=16,k=12,lanes=8192),t=2)", "only 4000 are left"),
        ("concat(rs(q=16,n=5,k=3),random(q=2,n=8,k=4,seed=1),reseed=1)", "blocks are damaged"),
    ] {
        let mut fixture = Fixture::with_code(2000, spec);
        fixture.parity.truncate(2000);
        let copies = fixture.damage(1, &["bytes(1%)"]);
        let error = fixture.repair(&copies).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
