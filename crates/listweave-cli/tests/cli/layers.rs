//! The source tree: small folders, and layers that import only from below.

use std::fs;
use std::path::Path;

use crate::{files_under, root};

/// Each crate's layers from the bottom up. Modules in one layer do not use each other.
const LAYERS: &[(&str, &[&[&str]])] = &[
    (
        "listweave",
        &[
            &["error", "random", "shared"],
            &["definitions", "bounds"],
            &["search"],
            &["codes"],
            &["combinators"],
            &["spec", "text"],
            &["channel"],
        ],
    ),
    ("listweave-lab", &[&["error"], &["trial"], &["results"], &["simulate", "plan", "plot"]]),
];
const MAX_ENTRIES: usize = 13;

/// The paths in a file, `depth` modules below the root, that lead anywhere but to its own module
/// or a lower layer. A name that the root only re-exports is in no layer.
fn upward_paths(source: &str, module: &str, depth: usize, layers: &[&[&str]]) -> Vec<String> {
    let layer = |name: &str| layers.iter().position(|layer| layer.contains(&name));
    let own = layer(module).unwrap_or_else(|| panic!("`{module}` is in no layer"));
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let lines = code.lines().map(|line| line.split("//").next().unwrap_or_default());
    let is_upward = |line: &&str| {
        let line = line.replace(&"super::".repeat(depth), "crate::");
        line.split("crate::").skip(1).any(|path| {
            let name = path.split(|c: char| !c.is_alphanumeric() && c != '_').next();
            name != Some(module) && name.and_then(layer).is_none_or(|other| other >= own)
        })
    };
    lines.filter(is_upward).map(String::from).collect()
}

#[test]
fn no_layer_imports_one_above_it() {
    for (name, layers) in LAYERS {
        let src = root().join("crates").join(name).join("src");
        for file in files_under(&src, "rs").iter().filter(|file| !file.ends_with("lib.rs")) {
            let path = file.strip_prefix(&src).unwrap().with_extension("");
            let modules: Vec<_> =
                path.iter().filter_map(|part| part.to_str()).filter(|&m| m != "mod").collect();
            let source = fs::read_to_string(file).unwrap();
            let upward = upward_paths(&source, modules[0], modules.len(), layers);
            assert!(upward.is_empty(), "{}: {upward:?}", file.display());
        }
    }
}

#[test]
fn an_import_from_above_beside_or_through_the_root_is_noticed() {
    let upward = |line| upward_paths(line, "b", 2, &[&["a"], &["b", "c"], &["d"]]).len();
    let allowed = ["use crate::a::X;", "use crate::b::X;", "use super::X;", "// crate::d"];
    let refused = ["use crate::c::X;", "crate::d::f()", "use crate::{X};", "super::super::d"];
    assert_eq!((allowed.map(upward), refused.map(upward)), ([0; 4], [1; 4]));
}

#[test]
fn no_folder_is_crowded() {
    fn check(folder: &Path) {
        let entries: Vec<_> = folder.read_dir().unwrap().map(|it| it.unwrap().path()).collect();
        assert!(entries.len() <= MAX_ENTRIES || folder.ends_with("commands"), "{entries:?}");
        entries.iter().filter(|entry| entry.is_dir()).for_each(|entry| check(entry));
    }
    for name in ["listweave", "listweave-algebra", "listweave-cli", "listweave-lab", "listweave-py"]
    {
        check(&root().join("crates").join(name).join("src"));
    }
}
