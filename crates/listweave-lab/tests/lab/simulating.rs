use listweave::spec::Amount::{Count, Share};
use listweave_lab::*;

use crate::{EDGE, counts, limits, run, task, timeless};

#[test]
fn counts_do_not_depend_on_the_threads() {
    let task = task(EDGE.0, EDGE.1, 1, "global(radius=3)");
    for max_failures in [None, Some(25)] {
        let on = |threads| {
            let mut limits = limits(0, 300, max_failures);
            limits.threads = Some(threads);
            run(&task, limits)
        };
        let one = on(1);
        assert!(one.successes() > 0 && one.failures > 0);
        assert!([2, 7].into_iter().all(|threads| on(threads) == one));
    }
}

#[test]
fn messages_have_the_structure_asked_for() {
    let draw = |code: &str, kind: &str| {
        let task = task(code, "symbols(0)", 2, "local(indices=4)").with_messages(kind).unwrap();
        task.trial(0).unwrap()
    };
    let pair =
        |kind| <[Vec<u8>; 2]>::try_from(draw("rs(n=64,k=50,lanes=8)", kind).messages).unwrap();
    let differences = |a: &[u8], b: &[u8]| a.iter().zip(b).filter(|(a, b)| a != b).count();
    assert_eq!(pair("constant"), [[0; 400], [255; 400]]);
    assert!(pair("sparse(2%)").iter().all(|message| differences(message, &[0; 400]) == 8));
    assert!(pair("integers")[0].chunks(8).all(|integer| integer[1..] == [0; 7]));
    assert!(pair("text")[1].iter().all(|&byte| byte == b' ' || byte.is_ascii_lowercase()));
    let [old, new] = pair("changed(10)");
    assert_eq!(differences(&old, &new), 10);
    let [old, new] = pair("inserted(3)");
    assert!(
        (0..=397).any(|at| old[..at] == new[..at] && old[at..397] == new[at + 3..]) && old != new
    );

    let Trial { messages, indices, .. } = draw("rs(q=65537,n=60,k=50)", "changed(1)");
    let differs = |index: usize| messages[0][3 * index..][..3] != messages[1][3 * index..][..3];
    assert!(differs(indices[0]) && differs(indices[2]));
    for bad in ["sparse", "integers(0)", "text(3)", "images", "changed(x)"] {
        assert!(task(EDGE.0, EDGE.1, 1, "global").with_messages(bad).is_err(), "{bad}");
    }
}

#[test]
fn a_scrambled_code_withstands_a_stuck_bit_under_every_decoder() {
    let plain = "rs(n=40,k=20,lanes=16)";
    let successes = |code: &str, errors: usize, decoder| {
        let channel = format!("symbols({errors},fill=stuck)");
        run(&task(code, &channel, 1, decoder), limits(0, 2, None)).successes()
    };
    assert_eq!(successes(plain, 14, "mend"), 0);
    for decoder in ["global", "local", "mend"] {
        assert_eq!(successes(&format!("scrambled({plain})"), 14, decoder), 2, "{decoder}");
    }
}

#[test]
fn a_run_stops_at_the_trial_that_reaches_the_failure_count() {
    let tally = run(&task(EDGE.0, EDGE.1, 1, "global(radius=3)"), limits(10, 1000, Some(20)));
    let last = tally.failed_trials.iter().chain(&tally.wrong_trials).max();
    assert_eq!((tally.failures + tally.wrong, last), (20, Some(&(10 + tally.trials - 1))));
}

/// Of the 21·7² patterns of two errors, 3 lie beside each of the 35·7 codewords of weight three.
#[test]
fn wrong_answers_come_as_often_as_the_weights_of_the_code_say() {
    let tally =
        run(&task("rs(q=8,n=7,k=5)", "symbols(2)", 1, "global(radius=1)"), Limits::new(3000));
    let (low, high) = clopper_pearson(tally.wrong, 3000, 0.999).unwrap();
    assert!((low..high).contains(&(5.0 / 7.0)), "{tally:?}");
    assert_eq!((tally.successes(), tally.failures), (0, 3000 - tally.wrong));
}

#[test]
fn each_decoder_succeeds_at_its_radius_and_not_far_past_it() {
    let square = "tensor(rs(n=16,k=10,lanes=16),t=2)";
    for (code, list_size, decoder, within, past) in [
        ("rs(q=13,n=12,k=6)", 1, "global(radius=3)", "symbols(3)", "symbols(4)"),
        ("rs(q=13,n=12,k=6)", 1, "global", "erasures(6)", "erasures(7)"),
        ("rs(n=32,k=16,lanes=16)", 2, "global", "symbols(12)", "symbols(14)"),
        (
            "rs(n=32,k=16,lanes=16)",
            2,
            "global",
            "erasures(4)+symbols(8)",
            "erasures(8)+symbols(16)",
        ),
        (square, 2, "local", "symbols(2%)", "symbols(60%)"),
        (square, 2, "by-queries", "burst(0.3%)", "sectors(60%,size=16)"),
        (square, 1, "mend", "bytes(10%)", "bytes(50%)"),
        (square, 3, "mend", "bytes(30%)", "bytes(80%)"),
        ("lifted(q=16,r=4)", 1, "local(success=0.99)", "symbols(2)", "symbols(80%)"),
        ("hadamard(k=10)", 1, "local", "bits(20%)", "bits(50%)"),
    ] {
        let successes =
            |channel| run(&task(code, channel, list_size, decoder), Limits::new(4)).successes();
        assert_eq!([successes(within), successes(past)], [4, 0], "{code} {decoder} {within}");
    }
}

#[test]
fn symbols_become_other_symbols_of_the_field() {
    let task = task("rs(q=17,n=16,k=4,lanes=2)", "symbols(50%)", 1, "global");
    for trial in (0..50).map(|number| task.trial(number).unwrap()) {
        assert_eq!((trial.lists.errors(&trial.codewords[0]), trial.lists.erasures()), (8, 0));
    }
    assert_eq!(run(&task, Limits::new(3)).error_fraction(), 0.5);
}

#[test]
fn the_order_of_the_candidates_gives_nothing_away() {
    let trial = task("rs(n=256,k=8,lanes=4)", "symbols(0)", 3, "global").trial(0).unwrap();
    for (word, codeword) in
        trial.words.iter().flat_map(|w| trial.codewords.iter().map(move |c| (w, c)))
    {
        let shared = word.chunks(4).zip(codeword.chunks(4)).filter(|(a, b)| a == b).count();
        assert!((55..115).contains(&shared), "{shared}");
    }
}

#[test]
fn a_replayed_trial_ends_as_it_was_counted() {
    let task = task("rs(q=8,n=7,k=5)", "bits(2)", 1, "global(radius=1)");
    let tally = run(&task, limits(5, 80, None));
    let ending = |outcome| {
        let ends_so =
            |&number: &u64| task.judge(&task.trial(number).unwrap()).unwrap().outcome == outcome;
        (5..85).filter(ends_so).collect::<Vec<_>>()
    };
    assert!(tally.failures > 0 && tally.wrong > 0 && tally.successes() > 0);
    assert_eq!(
        (ending(Outcome::Failure), ending(Outcome::Wrong)),
        (tally.failed_trials, tally.wrong_trials)
    );
}

#[test]
fn a_resumed_run_has_the_counts_of_an_unbroken_one() {
    let (task, folder) =
        (task(EDGE.0, EDGE.1, 1, "global(radius=3)"), tempfile::tempdir().unwrap());
    for (name, max_failures) in [("all", None), ("some", Some(60))] {
        let path = folder.path().join(name);
        let resume = |limits| counts(&mut Simulator::resuming(limits, &path).unwrap(), &task);
        resume(limits(0, 20, None));
        resume(limits(30, 10, None));
        let whole = limits(0, 400, max_failures);
        assert_eq!(resume(whole), run(&task, whole));
        // Nothing runs again, or the time would change.
        let before = std::fs::read(&path).unwrap();
        assert_eq!(resume(limits(10, 20, None)), resume(whole));
        assert_eq!(std::fs::read(&path).unwrap(), before);
        assert_eq!(Results::read_all(&[&path]).unwrap().tallies().len(), 1);
    }
}

#[test]
fn a_run_that_is_stopped_keeps_its_trials() {
    let task = task(EDGE.0, EDGE.1, 1, "global(radius=3)");
    let mut simulator = Simulator::new(Limits::new(1_000_000_000));
    assert!(matches!(simulator.run(&task, &mut |tally| tally.trials == 0), Err(Error::Stopped)));
    let kept = timeless(simulator.results().tallies()[0].clone());
    assert_eq!(kept, run(&task, Limits::new(kept.trials)));
}

#[test]
fn a_search_finds_the_radius() {
    let make = |channel: &str| Ok(task("rs(n=100,k=60)", channel, 1, "global(radius=20)"));
    let tallies =
        Simulator::new(limits(0, 5, Some(1))).sweep("symbols", None, make, &mut |_| true).unwrap();
    let edge = tallies.partition_point(|tally| tally.success() == 1.0);
    assert_eq!([edge - 1, edge].map(|i| tallies[i].error_fraction()), [0.2, 0.21]);
}

#[test]
fn sweeps_are_read_and_fill_in_the_first_amount() {
    let amounts = |text: &str| text.parse::<Sweep>().ok();
    assert_eq!(
        amounts("3, 10..20:5,50%"),
        Some(Sweep::Amounts(vec![Count(3), Count(10), Count(15), Count(20), Share(0.5)]))
    );
    for bad in ["", "5..1", "1..2%", "1..5:0", "0..1000000:1", "101%", "1..", "a"] {
        assert_eq!(amounts(bad), None, "{bad}");
    }
    let channels = |sweep, channel| Sweep::channels(amounts(sweep).as_ref(), channel).ok();
    assert_eq!(
        channels("0..21%:7%", "bytes").unwrap(),
        ["bytes(0%)", "bytes(7%)", "bytes(14%)", "bytes(21%)"]
    );
    assert_eq!(
        channels("0.1", "burst(fill=zero) + bits(3)").unwrap(),
        ["burst(10%,fill=zero)+bits(3)"]
    );
    assert_eq!(
        channels("2", "symbols(code=rs(n=4,k=2))").unwrap(),
        ["symbols(2,code=rs(n=4,k=2))"]
    );
    assert_eq!(channels("2", "burst(length=4)"), None);
}

#[test]
fn tasks_that_make_no_sense_are_refused() {
    for (code, channel, list_size, decoder, cause) in [
        ("rs(n=8,k=4)", "symbols(9)", 1, "global", "8 symbols"),
        ("rs(n=8,k=4)", "fog(1)", 1, "global", "unknown channel"),
        ("rs(n=8,k=4)", "symbols(1)", 0, "global", "list size"),
        ("rs(n=8,k=4)", "symbols(1)", 1, "oracle", "unknown decoder"),
        ("rs(n=8,k=4)", "symbols(1)", 1, "local(radius=1)", "no argument"),
        ("rs(n=8,k=4)", "symbols(1)", 1, "local(indices=0)", "from 1"),
        ("folded(n=8,k=4,fold=4)", "symbols(1)", 1, "local", "not locally"),
    ] {
        let error = Task::new(code.parse().unwrap(), channel, list_size, decoder, 0).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let too_much = task("rs(n=8,k=4)", "bytes(9)", 1, "global");
    assert!(Simulator::new(Limits::new(100_000)).run(&too_much, &mut |_| true).is_err());
}

/// From `scipy.stats.beta.ppf`.
#[test]
fn intervals_match_scipy() {
    for (successes, trials, expected) in [
        (0, 10, (0.0, 0.3084971078187607)),
        (10, 10, (0.6915028921812392, 1.0)),
        (3, 17, (0.037985068070626, 0.43431787284428397)),
        (99, 100, (0.9455406146079194, 0.9997468539670226)),
        (500, 1_000, (0.46854917297179194, 0.531450827028208)),
        (1, 1_000_000, (2.5317807663794178e-08, 5.571630655166939e-06)),
        (400_000, 1_000_000, (0.39903960843253466, 0.40096097082777643)),
        (999_999_995, 1_000_000_000, (0.999999988331668, 0.9999999983765137)),
        (500_000_000, 1_000_000_000, (0.4999690097484223, 0.5000309902515777)),
    ] {
        let (low, high) = clopper_pearson(successes, trials, 0.95).unwrap();
        let (width, (least, most)): (_, (f64, f64)) = (high - low, expected);
        assert!(
            (low - least).abs().max((high - most).abs()) < 1e-4 * width,
            "{successes}/{trials}: {low}, {high}"
        );
    }
}
