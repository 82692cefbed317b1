//! Inputs that once panicked, or took hours or gigabytes. Those of the second kind fail by not ending.

use listweave::{Alphabet, AnyCode, Binary16, Channel, text};

use crate::support::*;

fn refusal(spec: &str) -> String {
    spec.parse::<AnyCode>().map(drop).unwrap_err().to_string()
}

/// Puts `core` in the place of `X` in `shell`, and the result again, `depth` times.
fn nest(shell: &str, core: &str, depth: usize) -> String {
    (0..depth).fold(core.into(), |spec, _| shell.replace('X', &spec))
}

#[test]
fn the_largest_length_in_an_odd_field() {
    for spec in
        ["rs(q=17,n=18446744073709551615,k=1)", "rs-cyclic(q=2,n=18446744073709551615,k=14)"]
    {
        assert!(refusal(spec).contains("must be from 1 to 65536"), "{spec}");
    }
    assert!(refusal("rs(q=17,n=32,k=1)").contains("use q=64"));
}

#[test]
fn nested_powers_of_a_code_of_length_one() {
    let spec = |depth| nest("systematic(tensor(X,t=26))", "rs(q=256,n=1,k=1)", depth);
    assert_eq!(code(&spec(2)).spec(), spec(2));
    assert!(refusal(&spec(7)).contains("multiply to 17576, past the limit of 1024"));
}

#[test]
fn radii_of_nested_concatenations() {
    let spec = nest("concat(X,rs(n=3,k=1))", "rs(n=3,k=1)", 15);
    assert_eq!(code(&spec).list_recovery().unwrap().radii(1).proved, Some(3usize.pow(16) / 2));
}

#[test]
fn radii_of_nested_ael_transforms() {
    let radius = |depth, list_size| {
        let code = code(&nest("ael(rs(n=1,k=1),X)", "rs(n=200,k=1)", depth));
        code.list_recovery().unwrap().radii(list_size).proved
    };
    assert_eq!([radius(15, 1), radius(15, 4)], [Some(0); 2]);
}

#[test]
fn many_inner_codes_deep_in_a_nest() {
    let core = "concat(rs(q=256,n=256,k=1),random(q=2,n=8,k=8),reseed=1)";
    let spec = nest("concat(X,rs(q=2,n=1,k=1))", core, 14);
    assert_eq!(code(&spec).tensor().unwrap().with_lanes(3).unwrap().shape(), [2048]);
}

#[test]
fn many_indices_on_one_line() {
    let channel = |indices: &str| {
        format!("lines(code=rs(q=65536,n=65536,k=9),index=[{indices}])").parse::<Channel>().unwrap()
    };
    assert!(channel(&"0,8,".repeat(50_000)) == channel("3"));
}

#[test]
fn deep_brackets_and_long_repeats_in_text() {
    let alphabet = Alphabet::new(&Binary16::new(16).unwrap(), 1).unwrap();
    let deep = format!("{}1,2{}", "[".repeat(500_000), "]".repeat(500_000));
    assert_eq!(text::parse(deep.as_bytes(), alphabet, 2).unwrap().word().unwrap(), [1, 0, 2, 0]);

    let distinct: String = (0..1024).map(|symbol| format!("{symbol}:1 ")).collect();
    let repeated =
        text::parse((distinct + &"1023:2 ".repeat(100_000)).as_bytes(), alphabet, 1).unwrap();
    assert_eq!(repeated.weighted().unwrap().weights()[1022..], [1.0, 200_001.0]);
}
