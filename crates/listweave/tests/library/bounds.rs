//! The bounds, against other software, against counting, and against plain arithmetic.

use listweave::bounds::*;
use serde_json::Value;

const LARGE: f64 = f64::INFINITY;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn entropy_gv_and_johnson_match_sage() {
    for line in include_str!("../vectors/bounds.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let number = |key: &str| case[key].as_f64().unwrap();
        let found = match case["fn"].as_str().unwrap() {
            "entropy" => entropy(number("q"), number("x")),
            "entropy_inverse" => entropy_inverse(number("q"), number("x")),
            "gv_bound_asymp" => gilbert_varshamov(number("q"), number("x")),
            "johnson_radius" => {
                let (n, d) = (number("n"), number("d"));
                let errors = johnson_errors(n as u32, d as u32, 1).unwrap();
                assert_eq!(errors, Some(number("gs_max_radius") as u32), "{line}");
                johnson(LARGE, d / n, 1).map(|radius| radius * n)
            }
            other => panic!("no bound is named {other}"),
        };
        assert!((found.unwrap() - number("value")).abs() < 1e-9, "{line}");
    }
}

#[test]
fn capacities_follow_their_definitions() {
    // A random codeword is close with probability q^(−n·capacity).
    let n = 200_000;
    for (q, size, radius) in [(2.0, 1, 0.11), (16.0, 1, 0.5), (16.0, 3, 0.2), (256.0, 200, 0.01)] {
        let (hit, errors): (f64, _) = (size as f64 / q, (radius * n as f64) as usize);
        let places: f64 = (0..errors).map(|i| ((n - i) as f64 / (i + 1) as f64).ln()).sum();
        let chance = places + errors as f64 * (1.0 - hit).ln() + (n - errors) as f64 * hit.ln();
        let capacity = list_recovery_capacity(q, radius, size).unwrap();
        assert_near(capacity, -chance / q.ln() / n as f64, 1e-4);
        let finite = [1e6, 1e300].map(|list| random_linear_rate(q, radius, size, list).unwrap());
        assert!(finite[0] <= finite[1] && finite[1] < capacity, "{finite:?}");
    }
    assert_near(random_linear_rate(2.0, 0.11, 1, 1023.0).unwrap(), 0.500084 - 0.1, 1e-6);
    // (0.75·7 − H(0.25) − 256·H(1/128)/100)/8.
    assert_near(random_linear_rate(256.0, 0.25, 2, 256f64.powi(100)).unwrap(), 0.533748, 1e-6);
    assert_eq!(list_decoding_capacity(LARGE, 0.25).unwrap(), 0.75);
    assert_eq!(list_recovery_capacity(4.0, 0.6, 2).unwrap(), 0.0);
}

#[test]
fn the_bounds_are_ordered_and_invert_each_other() {
    for (q, size) in [(2.0, 1), (3.0, 2), (256.0, 1), (256.0, 4), (1e80, 2), (LARGE, 1)] {
        for rate in [0.0, 0.01, 0.1, 0.2, 0.5, 0.9, 1.0] {
            let at = at_rate(q, rate, size).unwrap();
            let distances = [0.0, at.zyablov, at.gilbert_varshamov, at.singleton + 1e-12];
            assert!(distances.is_sorted() && at.johnson <= at.capacity + 1e-12, "{at:?}");
            let bounds: [fn(Tradeoffs) -> f64; 5] = [
                |all| all.singleton,
                |all| all.gilbert_varshamov,
                |all| all.zyablov,
                |all| all.johnson,
                |all| all.capacity,
            ];
            for bound in bounds.into_iter().filter(|bound| bound(at) > 0.0) {
                assert_near(bound(at_fraction(q, bound(at), size).unwrap()), rate, 1e-6);
            }
        }
    }
}

#[test]
fn zyablov_is_the_best_split_of_the_rate() {
    assert_near(zyablov(LARGE, 0.25).unwrap(), 0.25, 1e-12);
    for (q, rate) in [(2.0, 0.02), (2.0, 0.3), (2.0, 0.8), (16.0, 0.5)] {
        let inner = (1..=2000).map(|i| f64::from(i) / 2000.0);
        let distances = inner.map(|r| (1.0 - rate / r) * entropy_inverse(q, 1.0 - r).unwrap());
        assert_near(at_rate(q, rate, 1).unwrap().zyablov, distances.fold(0.0, f64::max), 1e-6);
    }
}

#[test]
fn the_johnson_bound_has_its_known_forms() {
    assert_near(johnson(2.0, 0.32, 1).unwrap(), 0.2, 1e-12);
    assert_near(johnson(LARGE, 0.875, 2).unwrap(), 0.5, 1e-12);
    assert_eq!(johnson(LARGE, 0.4, 2).unwrap(), 0.0);
    // 16 − √(16·4) is 8 exactly, which is not below itself.
    assert_eq!(johnson_errors(16, 12, 1).unwrap(), Some(7));
    assert_eq!(johnson_errors(16, 8, 2).unwrap(), None);
}

#[test]
fn the_gv_theorem_ends_at_rate_0_0204() {
    let limit = thommesen();
    assert_near(limit.max_rate, 0.02043, 1e-5);
    assert_near(theta(limit.inner_rate).unwrap(), limit.max_rate, 1e-12);
    assert_near(theta_inverse(limit.max_rate).unwrap(), 0.2239, 1e-4);
    let radius = (1.0 - limit.outer_rate) * entropy_inverse(2.0, 1.0 - limit.inner_rate).unwrap();
    assert_near(2.0 * radius, entropy_inverse(2.0, 1.0 - limit.max_rate).unwrap(), 1e-9);
    assert_eq!([theta(0.0).unwrap(), theta(1.0).unwrap()], [0.0, 1.0]);
}

#[test]
fn the_recurrences_follow_the_lemma() {
    let (n, delta, alpha, list, epsilon, t) = (100.0f64, 0.1f64, 0.05, 4.0f64, 0.1, 4);
    let base = Recurrence { length: 100, distance: delta, radius: alpha, max_list: list, epsilon };
    let levels = base.levels(t).unwrap();
    let (mut radius, mut queries, mut digits) = (alpha, n, list.log10());
    for (i, level) in (2..).zip(&levels[1..]) {
        let accuracy = (delta / 100.0).powi((t - i) as i32) * epsilon;
        let m = (list / accuracy).log2() / (delta * radius * accuracy).powi(2);
        radius = (radius * delta).min(alpha * accuracy) / 10.0;
        (queries, digits) = (m * queries + n, m * digits);
        assert_near(level.log_samples.unwrap(), m.log10(), 1e-9);
        assert_near(level.log_radius, radius.log10(), 1e-9);
        assert_near(level.log_queries, queries.log10(), 1e-9);
        assert_near(level.log_log_decoders.unwrap(), digits.log10(), 1e-9);
    }
    // The proof has these the other way round.
    assert!(levels[1].log_samples < levels[2].log_samples);
    assert!(base.levels(1000).unwrap().iter().all(|level| level.log_queries.is_finite()));
}

#[test]
fn arguments_out_of_range_are_refused() {
    for bad in [f64::NAN, -0.1, 1.1, LARGE] {
        assert!(entropy(2.0, bad).is_err() && theta(bad).is_err() && at_rate(2.0, bad, 1).is_err());
    }
    assert!(entropy(f64::NAN, 0.5).is_err() && entropy(1.0, 0.5).is_err());
    assert!(johnson(4.0, 0.5, 4).is_err() && johnson(4.0, 0.5, 0).is_err());
    assert!(johnson_errors(4, 5, 1).is_err() && random_linear_rate(4.0, 0.1, 2, 2.0).is_err());
}
