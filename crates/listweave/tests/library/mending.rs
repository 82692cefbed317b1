//! Lane-by-lane repair from one or several copies.

use listweave::{AnyCode, Effort, Estimate, Random, Reading, Status};

use crate::support::*;

fn estimate(code: &AnyCode, copies: Vec<Vec<u8>>) -> Estimate {
    let reading = |word| Reading::new(word, vec![Status::Unverified; code.parameters().length()]);
    Estimate::new(code.parameters().alphabet(), copies.into_iter().map(reading).collect()).unwrap()
}

/// Copies of one lane that each have `own` errors of their own, and `common` at shared positions.
fn mends_line(
    spec: &str,
    copies: usize,
    own: usize,
    common: usize,
    effort: Effort,
    seed: u64,
) -> bool {
    let (code, random) = (code(spec), &mut Random::new(seed));
    let (sent, size) =
        (codewords(&*code, 1, random).remove(0), code.parameters().alphabet().symbol_bytes());
    let positions = random.distinct(copies * own + common, code.parameters().length());
    let damaged = |copy: usize| {
        let mut word = sent.clone();
        for &position in positions[copy * own..][..own].iter().chain(&positions[copies * own..]) {
            word[position * size] ^= (1 + copy + copies * random.below(60) as usize) as u8;
        }
        word
    };
    let mut estimate = estimate(&code, (0..copies).map(damaged).collect());
    let open = code.tensor().unwrap().axes()[0].mend(&mut estimate, effort).unwrap();
    assert!(!open.is_empty() || estimate.word() == sent, "a wrong correction");
    open.is_empty()
}

#[test]
fn a_choice_between_copies_costs_one_bit() {
    // 16 checks would allow 16 erasures; here 80 positions are contested.
    let spec = "rs(n=256,k=240)";
    for seed in 0..20 {
        for (common, effort) in [(0, Effort::Quick), (1, Effort::Search), (2, Effort::Deep)] {
            assert!(mends_line(spec, 2, 40, common, effort, seed));
            assert!(!mends_line(spec, 2, 40, common + 1, effort, seed));
        }
        assert!(!mends_line(spec, 2, 65, 0, Effort::Deep, seed));
        assert!(mends_line(spec, 3, 60, 8, Effort::Quick, seed));
        assert!(mends_line("rs(q=65536,n=300,k=280)", 2, 45, 2, Effort::Deep, seed));
        assert!(mends_line("rs(n=250,k=170)", 2, 120, 0, Effort::Quick, seed));
    }
}

#[test]
fn lanes_locate_a_burst_together() {
    let (code, random) = (code("rs(n=256,k=240,lanes=32)"), &mut Random::new(1));
    let (sent, line) = (codewords(&*code, 1, random).remove(0), &code.tensor().unwrap().axes()[0]);
    for (errors, is_mended) in [(15, true), (16, false)] {
        let mut estimate =
            estimate(&code, vec![spoil(code.parameters().alphabet(), &sent, errors, 32, random)]);
        assert_eq!(line.mend(&mut estimate, Effort::Quick).unwrap().len(), 32);
        assert_eq!(line.mend(&mut estimate, Effort::Search).unwrap().is_empty(), is_mended);
        assert_eq!(estimate.word() == sent, is_mended);
    }
}

fn mends_square(copies: usize, share: f64, seed: u64) -> bool {
    let (code, random) = (code("tensor(rs(n=256,k=240,lanes=2),t=2)"), &mut Random::new(seed));
    let (sent, bytes) = (
        codewords(&*code, 1, random).remove(0),
        code.parameters().alphabet().with_lanes(1).unwrap(),
    );
    let damaged = |_| spoil(bytes, &sent, (share * sent.len() as f64) as usize, 1, random);
    let mut estimate = estimate(&code, (0..copies).map(damaged).collect());
    let mended = code.tensor().unwrap().mend(&mut estimate).unwrap();
    assert_eq!(mended, estimate.word() == sent);
    mended
}

#[test]
#[ignore = "slow"]
fn rows_and_columns_in_turn() {
    for seed in 0..3 {
        assert!(mends_square(1, 0.044, seed) && !mends_square(1, 0.055, seed));
        assert!(mends_square(2, 0.105, seed) && !mends_square(2, 0.15, seed));
        assert!(mends_square(3, 0.21, seed) && !mends_square(3, 0.3, seed));
    }
}

#[test]
fn verified_symbols_never_change() {
    let (code, random) = (code("tensor(rs(n=12,k=10,lanes=40),t=2)"), &mut Random::new(2));
    let sent = codewords(&*code, 1, random).remove(0);
    for lost in [5, 100] {
        let (mut word, mut status) = (sent.clone(), vec![Status::Verified; 144]);
        for position in random.distinct(lost, 144) {
            word[40 * position..][..40].copy_from_slice(&random.bytes(40));
            status[position] = [Status::Missing, Status::Unverified][position % 2];
        }
        let reading = Reading::new(word, status.clone());
        let mut estimate = Estimate::new(code.parameters().alphabet(), vec![reading]).unwrap();
        assert_eq!(code.tensor().unwrap().mend(&mut estimate).unwrap(), lost == 5);
        let mut pairs = estimate.word().chunks(40).zip(sent.chunks(40)).zip(status);
        assert!(
            pairs.all(
                |((got, sent), status)| got == sent || (lost > 5 && status != Status::Verified)
            )
        );
    }
}

#[test]
fn a_schedule_exists_when_sweeping_the_lines_clears_all_erasures() {
    let spec = "tensor(rs(q=256,n=5,k=4),rs(q=256,n=6,k=4),rs(q=256,n=3,k=3))";
    let (code, random) = (spec.parse::<AnyCode>().unwrap(), &mut Random::new(1));
    let (code, mut solved) = (code.tensor().unwrap(), 0);
    let fill = |left: &mut Vec<usize>, (axis, position): (usize, usize)| {
        let line = code.line(axis, position).unwrap();
        let count = left.iter().filter(|position| line.contains(position)).count();
        let fills = (1..=[1, 2, 0][axis]).contains(&count);
        left.retain(|position| !fills || !line.contains(position));
        fills
    };
    for count in 0..200 {
        let mut lost = random.distinct(count / 4, 90);
        let mut left = lost.clone();
        while (0..3 * 90).any(|line| fill(&mut left, (line / 90, line % 90))) {}
        let schedule = code.erasure_schedule(&lost.repeat(2)).unwrap();
        assert_eq!(schedule.is_some(), left.is_empty());
        if let Some(schedule) = schedule {
            assert!(schedule.into_iter().all(|line| fill(&mut lost, line)) && lost.is_empty());
            solved += 1;
        }
    }
    assert!((50..150).contains(&solved));
    assert!(code.erasure_schedule(&[90]).is_err());
}
