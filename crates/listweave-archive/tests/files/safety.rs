//! Nothing is lost, and errors name their cause.

use listweave::Random;
use listweave_archive::{Archive, Error, ProtectOptions, Verdict, protect};

use crate::support::*;

#[test]
fn repair_in_place_keeps_the_original_and_rebuilds_the_parity() {
    let mut fixture = Fixture::new(300_000, 1);
    for kept in ["copy0.damaged", "copy0.damaged.2"] {
        let copies = fixture.damage(1, &["bytes(1%)"]);
        let (damaged, archive) = (fixture.read("copy0"), Archive::open(&copies, &[]).unwrap());
        assert_eq!(archive.verify(QUIET).unwrap().0, Verdict::Repairable);
        archive.repair(QUIET).unwrap();
        assert!(fixture.read("copy0") == fixture.data && fixture.read(kept) == damaged);
        assert!(fixture.read("copy0.lw") == fixture.parity);
    }
}

#[test]
fn any_wrong_byte_in_the_parity_is_noticed() {
    let fixture = Fixture::new(3000, 2);
    for offset in (0..fixture.parity.len()).step_by(7) {
        let mut parity = fixture.parity.clone();
        parity[offset] ^= 1;
        fixture.write("file.lw", &parity);
        let (verdict, damage) =
            Archive::open(&[fixture.path("file")], &[]).unwrap().verify(QUIET).unwrap();
        assert!(
            verdict == Verdict::Repairable && damage.file_intact && !damage.parity_intact,
            "{offset}"
        );
    }
}

#[test]
fn failure_changes_nothing() {
    let mut fixture = Fixture::new(300_000, 3);
    let copies = fixture.damage(1, &["bytes(30%)"]);
    let output = fixture.write("output", b"precious");
    let (before, archive) = (fixture.snapshot(), Archive::open(&copies, &[]).unwrap());
    assert_eq!(archive.verify(QUIET).unwrap().0, Verdict::BeyondRepair);
    assert!(matches!(archive.repair(QUIET), Err(Error::BeyondRepair { .. })));
    assert!(matches!(archive.repair_to(&output, QUIET), Err(Error::BeyondRepair { .. })));
    assert!(fixture.snapshot() == before);
}

#[test]
fn an_output_is_never_an_input() {
    let mut fixture = Fixture::new(300_000, 4);
    let copies = fixture.damage(1, &["bytes(1%)"]);
    std::fs::hard_link(&copies[0], fixture.path("alias")).unwrap();
    let (mut expected, archive) = (fixture.snapshot(), Archive::open(&copies, &[]).unwrap());
    for input in ["copy0", "copy0.lw", "alias"] {
        assert!(matches!(archive.repair_to(&fixture.path(input), QUIET), Err(Error::Invalid(_))));
    }
    let mut options = ProtectOptions::new();
    options.output = Some(fixture.path("alias"));
    assert!(matches!(protect(&copies[0], &options, QUIET), Err(Error::Invalid(_))));
    archive.repair_to(&fixture.path("output"), QUIET).unwrap();
    expected.push(("output".into(), fixture.data.clone()));
    assert!(fixture.snapshot() == expected);
}

#[test]
fn protecting_other_contents_keeps_the_old_parity() {
    let fixture = Fixture::new(5000, 5);
    assert_eq!(protect(&fixture.path("file"), &ProtectOptions::new(), QUIET).unwrap().kept, None);
    protect(&fixture.write("file", b"rotten"), &ProtectOptions::new(), QUIET).unwrap();
    assert!(fixture.read("file.lw.old") == fixture.parity);
}

#[test]
fn a_file_that_changes_is_not_protected() {
    let fixture = Fixture::new(5000, 6);
    let grow = |_, _| drop(fixture.write("file", &[1; 6000]));
    assert!(matches!(
        protect(&fixture.path("file"), &ProtectOptions::new(), &grow),
        Err(Error::Invalid(_))
    ));
    assert!(fixture.read("file.lw") == fixture.parity);
}

#[test]
fn missing_and_foreign_parity() {
    let fixture = Fixture::with(Random::new(1).bytes(100_000), &ProtectOptions::new(), 7);
    for length in [100, 90_000, 100_000, 300_000] {
        let other = [fixture.write("other", &Random::new(2).bytes(length))];
        assert!(matches!(Archive::open(&other, &[]), Err(Error::NoParity(_))));
        let archive = Archive::open(&other, &[fixture.path("file.lw")]).unwrap();
        assert!(matches!(archive.repair(QUIET), Err(Error::Foreign { .. })), "{length} bytes");
        assert!(matches!(archive.read(0, 10, &mut Vec::new()), Err(Error::Foreign { .. })));
    }
    let file = [fixture.path("file")];
    assert!(matches!(Archive::open(&file, &[fixture.path("other")]), Err(Error::NotParity(_))));
    let foreign = protect(&fixture.path("other"), &ProtectOptions::new(), QUIET).unwrap().parity;
    assert!(matches!(
        Archive::open(&file, &[fixture.path("file.lw"), foreign.clone()]),
        Err(Error::Foreign { .. })
    ));
}

#[test]
fn two_different_files_are_not_taken_for_copies() {
    let fixture = Fixture::new(100_000, 9);
    let (file, other) =
        (fixture.path("file"), fixture.write("other", &Random::new(2).bytes(90_000)));
    let is_refused = |files: [&std::path::PathBuf; 2]| {
        matches!(Archive::open(&files.map(Clone::clone), &[]), Err(Error::Invalid(_)))
    };
    assert!(is_refused([&other, &file]) && is_refused([&fixture.path("file.lw"), &file]));
    protect(&other, &ProtectOptions::new(), QUIET).unwrap();
    assert!(is_refused([&other, &file]) && is_refused([&file, &other]));

    let notes = fixture.write("notes", b"LSTWE: not parity");
    assert!(matches!(Archive::open(&[file], &[notes]), Err(Error::NotParity(_))));
}

#[test]
fn own_parity_that_is_all_noise_is_rebuilt_from_a_copy() {
    let mut fixture = Fixture::new(100_000, 10);
    let copy = fixture.damage(1, &[]).remove(0);
    let noise = fixture.write("file.lw", &Random::new(1).bytes(9000));
    let archive = Archive::open(&[fixture.path("file"), copy], &[]).unwrap();
    assert!(archive.ignored() == [noise] && !archive.repair(QUIET).unwrap().damage.parity_intact);
    assert!(
        fixture.read("file.lw") == fixture.parity && fixture.read("file.lw.damaged").len() == 9000
    );
}

#[test]
#[cfg(unix)]
fn links_are_followed_and_secrets_stay_private() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let fixture = Fixture::new(24, 11);
    let mode = |name| fixture.path(name).metadata().unwrap().permissions().mode() & 0o777;
    std::fs::set_permissions(fixture.path("file"), PermissionsExt::from_mode(0o600)).unwrap();
    symlink("file", fixture.path("link")).unwrap();
    protect(&fixture.path("link"), &ProtectOptions::new(), QUIET).unwrap();
    std::fs::remove_file(fixture.path("file")).unwrap();
    Archive::open(&[fixture.path("link")], &[]).unwrap().repair(QUIET).unwrap();
    assert!(fixture.path("link").is_symlink() && fixture.read("file") == fixture.data);
    assert_eq!([mode("link.lw"), mode("file")], [0o600; 2]);
}

#[test]
fn codes_that_cannot_protect_a_file() {
    let fixture = Fixture::new(10, 8);
    for spec in [
        "rs(q=17,n=15,k=9)",
        "rs(n=9,k=9)",
        "rs(n=200,k=2)",
        "tensor(rs(n=256,k=240,lanes=32),t=3)",
    ] {
        let mut options = ProtectOptions::new();
        options.code = Some(spec.parse().unwrap());
        assert!(
            matches!(protect(&fixture.path("file"), &options, QUIET), Err(Error::Invalid(_))),
            "{spec}"
        );
    }
}

/// `Fixture::repair` asserts that a success has the right bytes and that a failure writes none.
#[test]
fn on_both_sides_of_the_limit() {
    let (mut repaired, mut refused) = (0, 0);
    for seed in 0..60 {
        let random = &mut Random::new(seed);
        let mut fixture = Fixture::new(1 << random.below(18) | random.below(1000) as usize, seed);
        let kind = ["bytes", "burst", "bits", "sectors"][seed as usize % 4];
        let channel = format!("{kind}({}%)", 0.1 * 1.8f64.powi(random.below(12) as i32));
        *(if fixture.survives(1 + seed as usize % 3, &[&channel]) {
            &mut repaired
        } else {
            &mut refused
        }) += 1;
    }
    assert!(repaired >= 10 && refused >= 5, "{repaired} repaired, {refused} refused");
}
