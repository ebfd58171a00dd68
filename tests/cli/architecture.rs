//! The layout of `src`: which module may import which. See `docs/architecture.md`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::support::project;

/// A module imports only from those after it, so there can be no circle.
const LAYERS: [&str; 18] = [
    "cli",
    "run",
    "kinds",
    "render",
    "decision",
    "assessment",
    "config",
    "monitoring",
    "ingest",
    "reliability",
    "statistics",
    "probability",
    "numeric",
    "series",
    "text",
    "units",
    "spelling",
    "sync",
];

/// The commands that are about one kind.
const KNOW_A_KIND: [&str; 2] = ["cli::simulate", "cli::init"];

struct Module {
    /// From the crate's root, as in `["kinds", "quay", "keys"]`.
    path: Vec<String>,
    /// Without its comments.
    code: String,
}

impl Module {
    fn new(path: &str, source: &str) -> Self {
        let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
        Self {
            path: path.split("::").map(str::to_owned).collect(),
            code: Vec::from_iter(code).join("\n"),
        }
    }

    fn name(&self) -> String {
        self.path.join("::")
    }

    /// Every path that starts with `crate` or `super`, from the crate's root.
    fn imports(&self) -> Vec<Vec<String>> {
        let tests = self.code.find("mod tests {").unwrap_or(usize::MAX);
        let starts = self.code.match_indices("crate::").chain(self.code.match_indices("super::"));
        let continues = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
        let mut imports = Vec::new();
        for (at, _) in starts.filter(|(at, _)| !self.code[..*at].ends_with(continues)) {
            let mut from = self.path.clone();
            from.extend((at > tests).then(|| "tests".to_owned()));
            follow(&self.code[at..], from, &mut imports);
        }
        imports
    }

    /// The paths of its `use` statements, which others may reach through it.
    fn uses(&self) -> Vec<Vec<String>> {
        let mut uses = Vec::new();
        for (at, word) in self.code.match_indices(") use ").chain(self.code.match_indices("\nuse "))
        {
            follow(&self.code[at + word.len()..], self.path.clone(), &mut uses);
        }
        uses
    }

    /// What it imports that it may not.
    fn faults(&self) -> Vec<String> {
        let layer = |path: &[String]| {
            LAYERS.iter().position(|name| path.first().is_some_and(|own| own == name))
        };
        let Some(own) = layer(&self.path) else {
            return vec![format!("{} has no place in the list of layers", self.name())];
        };
        let may_know_kinds = KNOW_A_KIND.iter().any(|name| self.name().starts_with(name));
        let fault = |import: Vec<String>| {
            let is_kind = import.first().is_some_and(|top| top == "kinds")
                && import.get(1).is_none_or(|name| name != "KINDS");
            let rule = if layer(&import).is_none_or(|theirs| theirs < own) {
                "imports go down the list of layers"
            } else if is_kind && !may_know_kinds && self.path.get(..2) != import.get(..2) {
                "a kind is known to its own folder alone"
            } else {
                return None;
            };
            Some(format!("{} imports {}, but {rule}", self.name(), import.join("::")))
        };
        self.imports().into_iter().filter_map(fault).collect()
    }
}

/// Reads the path or the tree of paths that `code` starts with, and returns what follows it.
fn follow<'a>(code: &'a str, mut path: Vec<String>, found: &mut Vec<Vec<String>>) -> &'a str {
    if let Some(mut rest) = code.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = follow(rest.trim_start(), path.clone(), found);
            rest = rest.trim_start_matches(|c| c != ',' && c != '}').trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let end = code.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(code.len());
    match &code[..end] {
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        "self" | "" => {}
        name => path.push(name.to_owned()),
    }
    if let Some(rest) = code[end..].strip_prefix("::") {
        return follow(rest, path, found);
    }
    found.push(path);
    &code[end..]
}

/// The module that defines what `path` names, behind any re-export.
fn definer<'a>(path: &[String], modules: &'a [Module]) -> &'a [String] {
    let holders = modules.iter().filter(|module| path.starts_with(&module.path));
    let Some(holder) = holders.max_by_key(|module| module.path.len()) else { return &[] };
    let name = path.get(holder.path.len());
    match holder.uses().into_iter().find(|used| used.last() == name && used != path) {
        Some(used) => definer(&used, modules),
        None => &holder.path,
    }
}

/// The imports, from one file or folder to another beside it, that lie on a circle. A module may
/// use its parent, and the parent its children.
fn circles(modules: &[Module]) -> Vec<String> {
    let mut edges = BTreeMap::<&[String], BTreeSet<&[String]>>::new();
    for module in modules.iter().filter(|module| !module.path.contains(&"tests".to_owned())) {
        let code = module.code.split("mod tests {").next().unwrap_or_default();
        for import in Module::new(&module.name(), code).imports() {
            let (from, to) = (&module.path, definer(&import, modules));
            if let Some(depth) = from.iter().zip(to).position(|(a, b)| a != b) {
                edges.entry(&from[..=depth]).or_default().insert(&to[..=depth]);
            }
        }
    }
    let leads_to = |from: &[String], goal: &[String]| {
        let (mut seen, mut next) = (BTreeSet::new(), vec![from]);
        while let Some(at) = next.pop() {
            next.extend(edges.get(at).into_iter().flatten().filter(|&&to| seen.insert(to)));
        }
        seen.contains(goal)
    };
    let all = edges.iter().flat_map(|(&from, to)| to.iter().map(move |&to| (from, to)));
    (all.filter(|(from, to)| leads_to(to, from)))
        .map(|(from, to)| format!("{} imports {}", from.join("::"), to.join("::")))
        .collect()
}

fn modules_in(folder: &Path, parent: &str) -> Vec<Module> {
    let mut modules = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = format!("{parent}{}", path.file_stem().unwrap().display());
        if path.is_dir() {
            modules.extend(modules_in(&path, &format!("{name}::")));
        } else if path.extension() == Some("rs".as_ref()) && !["lib", "main"].contains(&&*name) {
            let source = fs::read_to_string(&path).unwrap();
            modules.push(Module::new(name.trim_end_matches("::mod"), &source));
        }
    }
    modules
}

fn modules() -> Vec<Module> {
    let modules = modules_in(Path::new(&project("src")), "");
    assert!(LAYERS.iter().all(|layer| modules.iter().any(|module| module.name() == *layer)));
    modules
}

#[test]
fn imports_go_one_way_and_no_kind_is_known_outside_its_folder() {
    let faults = Vec::from_iter(modules().iter().flat_map(Module::faults));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_files_import_one_another_in_a_circle() {
    let circles = circles(&modules());
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

#[test]
fn a_circle_is_found_through_a_re_export_and_a_folder() {
    let modules = [
        ("run", "pub(crate) use job::Job;"),
        ("run::job", "use super::store::disk::write;"),
        ("run::store", ""),
        ("run::store::disk", "use crate::run::Job;"),
        ("run::past", "use super::Job;"),
    ];
    assert_eq!(
        circles(&modules.map(|(path, source)| Module::new(path, source))),
        ["run::job imports run::store", "run::store imports run::job"]
    );
}

#[test]
fn a_forbidden_import_is_found_however_it_is_written() {
    for (module, source, faults) in [
        ("numeric::roots", "use crate::probability::Law;", 1),
        ("numeric::roots", "fn f() { super::super::run::go() }", 1),
        ("render::index", "use crate::{text::{self as t, Text},\n run::{Job, Error}};", 2),
        ("render::index", "use crate::Law; use crate::*;", 2),
        ("run::job", "use crate::kinds::{KINDS, quay};", 1),
        ("run::job", "use crate::kinds;", 1),
        ("kinds::dam", "use super::quay::deck;", 1),
        ("kinds::dam::keys", "use super::Study; mod tests { use super::super::*; }", 0),
        ("cli::simulate", "use crate::kinds::quay::simulate;", 0),
        ("text", "// crate::cli\nmod tests { use super::*; }", 0),
        ("helpers", "", 1),
    ] {
        assert_eq!(Module::new(module, source).faults().len(), faults, "{module}: {source}");
    }
}

#[test]
fn only_ingest_sees_polars_and_only_the_outer_layers_touch_files() {
    for module in modules() {
        let is_in = |layers: &[&str]| layers.contains(&module.path[0].as_str());
        let holds = |words: &[&str]| words.iter().any(|word| module.code.contains(word));
        assert!(is_in(&["ingest"]) || !holds(&["polars::"]), "{}", module.name());
        assert!(
            is_in(&["ingest", "run", "cli"]) || !holds(&["std::fs", "fs::"]),
            "{}",
            module.name()
        );
    }
}
