//! `bounds`, `plan`, `simulate`, `plot`, and the generated help.

use serde_json::Value;

use crate::Shell;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn each_bound_has_a_command() {
    let shell = Shell::new();
    for (line, key, expected) in [
        ("entropy 0.11", "value", 0.499916),
        ("entropy 50% --inverse --q 2^4", "value", 0.289669),
        ("singleton --distance 1/4", "value", 0.75),
        ("gv --rate 0.5 --q 2", "value", 0.110028),
        ("zyablov --rate 0.25", "value", 0.25),
        ("johnson --n 15 --k 3", "value", 9.522774),
        ("johnson --n 15 --d 13", "gs_max_radius", 9.0),
        ("johnson --distance 0.875 --list-size 2", "value", 0.5),
        ("capacity --errors 0.11 --q 2 --max-list 1023", "random_linear_rate", 0.400084),
        ("--rate 0.5", "johnson", 0.292893),
        ("theta 1", "value", 1.0),
        ("thommesen", "max_rate", 0.020426),
    ] {
        let found = number(&shell.json(&format!("bounds {line}"), 0)[key]);
        assert!((found - expected).abs() < 1e-5, "{line}: {found}");
    }
    shell.refuses("bounds entropy 2", "from 0 to 1");
    shell.refuses("bounds --q 4 --list-size 4", "below q");
    shell.refuses("bounds johnson --n 5 --k 6", "k must be");
    shell.refuses("bounds paper gv-tensor", "a power of one code");
}

#[test]
fn the_lemma_demands_more_than_an_instance_needs() {
    let report = Shell::new().json("bounds paper tensor(rs(n=32,k=24,lanes=16),t=2)", 0);
    let (lemma, measured) = (&report["levels"][1], &report["measured"]);
    assert!(
        number(&lemma["log10_queries"]) > 9.0 && number(&measured["symbols_read"]) <= 11.0 * 32.0
    );
    assert_eq!((&measured["right"], &measured["decoders"]), (&100.into(), &2.into()));
}

#[test]
fn a_plan_is_ranked_or_refused_with_its_reason() {
    let shell = Shell::new();
    let plans = &shell
        .json("plan --size 1MiB --rate 0.5 --list-size 2 --errors 2% --queries 5%", 0)["plans"];
    let read = |plan: &Value| number(&plan["symbols_read"]) * number(&plan["symbol_bits"]);
    assert!(plans[1].is_object() && plans.as_array().unwrap().iter().map(read).is_sorted());
    assert_eq!(shell.json("plan --size 1MiB --rate 0.9 --errors 20%", 2)["past_capacity"], true);
    shell.refuses("plan --size 1MiB --errors 20", "from 0 to 1");
}

#[test]
fn tables_are_resumed_merged_and_plotted() {
    let shell = Shell::new();
    let simulate = |options: &str| {
        let line =
            format!("simulate --code rs(q=16,n=15,k=9) --channel bits --errors 3..5:1 {options}");
        let mut rows = shell.json(&line, 0)["results"].take();
        rows.as_array_mut().unwrap().iter_mut().for_each(|row| row["seconds"] = 0.into());
        rows
    };
    let whole = simulate("--trials 60 --threads 1");
    simulate("--trials 20 -o a.csv");
    simulate("--first 20 --trials 30 -o b.csv");
    assert_eq!(
        shell.json("simulate --merge a.csv b.csv a.csv -o c.csv", 0)["results"][2]["trials"],
        50
    );
    assert_eq!(simulate("--trials 60 --threads 3 -o c.csv"), whole);

    shell.run("plot success c.csv b.csv -o c.svg", 0);
    assert!(shell.read("c.svg").starts_with(b"<svg"));
    shell.refuses("plot success c.csv -o c.csv", ".svg or .png");
    shell.refuses("plot success c.svg -o d.svg", "no table");
    shell.refuses("simulate --code rs(n=9,k=3) -o c.svg", "no table");
    shell.refuses("simulate --code rs(n=9,k=3) --channel bits(2) --errors 3", "names its amount");
}

#[test]
fn a_replay_gives_the_command_that_repeats_it() {
    let shell = Shell::new();
    let square = "tensor(rs(n=16,k=10,lanes=16),t=2) --list-size 2";
    for (task, key) in [
        ("rs(q=8,n=7,k=5) --errors 2 --decoder global(radius=1)", "list"),
        (&format!("{square} --channel erasures(9)+symbols(9)"), "list"),
        (&format!("{square} --errors 9 --decoder local"), "candidates"),
    ] {
        let row = &shell.json(&format!("simulate --code {task} --trials 9"), 0)["results"][0];
        let (number, outcome) =
            row["wrong_trials"][0].as_u64().map_or((3, "success"), |wrong| (wrong, "wrong"));
        let replay =
            shell.json(&format!("simulate --code {task} --replay {number} --save trial"), 0);
        assert_eq!(replay["outcome"], outcome);
        let command = replay["command"].as_str().unwrap().replace('\'', "");
        let again = shell.json(command.strip_prefix("listweave ").unwrap(), 0);
        assert_eq!(again[key].as_array().unwrap().len(), replay["found"]);
    }
    shell.refuses("simulate --code rs(n=9,k=3) --errors 1,2 --replay 0", "--replay takes one");
}

#[test]
fn completions_and_man_pages_know_every_command() {
    let shell = Shell::new();
    for line in ["completions bash", "completions zsh", "completions fish", "man"] {
        let text = String::from_utf8(shell.run(line, 0).stdout).unwrap();
        assert!(["protect", "query", "simulate"].iter().all(|name| text.contains(name)), "{line}");
    }
    shell.run("man -o pages", 0);
    assert!(shell.names("pages").contains(&"listweave-bounds-thommesen.1".into()));
}
