//! The source forms layers: no module imports, however indirectly, one that imports it. And agreement between the
//! simulator and the laws is evidence only while neither uses the other.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::{files_under, in_project};

/// From the crate's root, such as `["sim", "kernel", "job"]`.
type ModulePath = Vec<String>;

struct SourceFile {
    module: ModulePath,
    /// Without comments.
    code: String,
}

impl SourceFile {
    fn read(path: &Path) -> Self {
        let relative = path.strip_prefix(in_project("src")).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_string_lossy().into_owned());
        let text = std::fs::read_to_string(path).unwrap();
        let lines: Vec<&str> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        Self { module: names.filter(|name| name != "mod" && name != "lib").collect(), code: lines.join("\n") }
    }

    fn is_for_tests(&self) -> bool {
        self.module.iter().any(|name| name == "tests" || name == "testing")
    }

    /// The paths that its `use` statements name, leaving out those of its tests.
    fn imports(&self) -> Vec<ModulePath> {
        let code = self.code.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let trees = code.split(';').filter_map(|statement| statement.split_once("use ")).map(|(_, tree)| tree);
        trees.flat_map(paths_in).filter_map(|path| self.resolve(&path)).collect()
    }

    /// `None` for another crate's item, or a child's.
    fn resolve(&self, path: &str) -> Option<ModulePath> {
        let names: Vec<String> = path.split("::").map(|name| name.trim().to_owned()).collect();
        let levels_up = names.iter().take_while(|name| *name == "super").count();
        match names[0].as_str() {
            "crate" => Some(names[1..].to_vec()),
            "super" => Some([&self.module[..self.module.len() - levels_up], &names[levels_up..]].concat()),
            _ => None,
        }
    }
}

/// Those of a `use` tree with at most one pair of braces, as rustfmt leaves them here.
fn paths_in(tree: &str) -> Vec<String> {
    let Some((prefix, list)) = tree.split_once('{') else { return vec![tree.to_owned()] };
    let items = list.split([',', '}']).map(str::trim).filter(|item| !item.is_empty());
    items.map(|item| format!("{prefix}{item}")).collect()
}

fn source_files() -> Vec<SourceFile> {
    files_under(&in_project("src"), "rs").iter().map(|path| SourceFile::read(path)).collect()
}

/// For each module, the siblings that it or its children import. Importing an item of a parent counts as importing the
/// parent, which holds all its children.
fn import_graph(files: &[SourceFile]) -> BTreeMap<ModulePath, BTreeSet<ModulePath>> {
    let modules: BTreeSet<&[String]> = files.iter().map(|file| &file.module[..]).collect();
    let mut graph: BTreeMap<ModulePath, BTreeSet<ModulePath>> = BTreeMap::new();
    for file in files.iter().filter(|file| !file.is_for_tests()) {
        if let Some((_, parent)) = file.module.split_last() {
            graph.entry(parent.to_vec()).or_default().insert(file.module.clone());
        }
        for import in file.imports() {
            let shared = file.module.iter().zip(&import).take_while(|(own, other)| own == other).count();
            if shared == file.module.len() {
                continue;
            }
            let sibling = import.get(..=shared).filter(|sibling| modules.contains(sibling));
            let target = sibling.unwrap_or(&import[..shared]);
            graph.entry(file.module[..=shared].to_vec()).or_default().insert(target.to_vec());
        }
    }
    graph
}

/// What is left once modules that import nothing, or that nothing imports, are taken away again and again.
fn modules_in_rings(mut graph: BTreeMap<ModulePath, BTreeSet<ModulePath>>) -> Vec<String> {
    loop {
        let left: BTreeSet<ModulePath> = graph.keys().cloned().collect();
        let imported: BTreeSet<ModulePath> = graph.values().flatten().cloned().collect();
        graph.retain(|module, imports| imported.contains(module) && !imports.is_disjoint(&left));
        if graph.len() == left.len() {
            return graph.keys().map(|module| format!("crate::{}", module.join("::"))).collect();
        }
    }
}

#[test]
fn no_imports_form_a_ring() {
    assert_eq!(modules_in_rings(import_graph(&source_files())), Vec::<String>::new());
}

#[test]
fn a_ring_would_be_found() {
    let mut files = source_files();
    let clock = files.iter_mut().find(|file| file.module == ["sim", "clock"]).unwrap();
    clock.code.insert_str(0, "use super::plan::Plan;\n");
    assert_eq!(modules_in_rings(import_graph(&files)), ["crate::sim::clock", "crate::sim::plan"]);
}

fn assert_never_names(folder: &str, modules: &[&str]) {
    let files: Vec<SourceFile> =
        source_files().into_iter().filter(|file| file.module.first().is_some_and(|name| name == folder)).collect();
    assert!(!files.is_empty(), "{folder} has moved");
    for file in files {
        // A test's imports count too, and so does a path that is written out.
        let statements = file.code.split(';').filter_map(|statement| statement.split_once("use crate::"));
        let imported: Vec<String> = statements.flat_map(|(_, tree)| paths_in(tree)).collect();
        for module in modules {
            let is_imported = imported.iter().any(|path| path.split("::").next() == Some(module));
            let is_written_out =
                ["crate", "super"].iter().any(|from| file.code.contains(&format!("{from}::{module}::")));
            assert!(!is_imported && !is_written_out, "{} uses `{module}`", file.module.join("::"));
        }
    }
}

#[test]
fn the_simulator_does_not_use_the_laws() {
    assert_never_names("sim", &["laws", "check", "theory"]);
}

#[test]
fn the_laws_do_not_use_the_simulator() {
    assert_never_names("laws", &["sim", "check"]);
}
