//! `cargo xtask structure`: no import circle among the modules of a crate.
//!
//! An import counts against the module that defines the item, whatever re-exports it. A folder's
//! files may use what its `mod.rs` defines and the other way round, but siblings form no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use petgraph::graphmap::DiGraphMap;
use syn::visit::Visit;
use syn::{Item, UseTree, Visibility};

use crate::binary;

const CRATES: [&str; 7] = [
    ".",
    "lattices",
    "crates/syntax",
    "crates/semantics",
    "crates/ir",
    "crates/smt",
    "crates/verify",
];

/// The segments of a path. That of a module starts below the crate's root.
type Segments = Vec<String>;

#[derive(Default)]
struct Module {
    defines: BTreeSet<String>,
    /// What each imported name stands for, and the modules whose items are all imported.
    imports: BTreeMap<String, Segments>,
    globs: Vec<Segments>,
    /// The paths that its code uses, which re-exports are not.
    uses: Vec<Segments>,
}

pub fn run() -> Result<()> {
    let mut circles = Vec::new();
    for name in CRATES {
        let mut modules = BTreeMap::new();
        let source = binary::root().join(name).join("src");
        read(&source.join("lib.rs"), &source, Vec::new(), &mut modules)?;
        circles
            .extend(circles_among(&modules).into_iter().map(|circle| format!("{name}: {circle}")));
        println!("{name}: {} modules", modules.len());
    }
    ensure!(circles.is_empty(), "these modules import each other:\n{}", circles.join("\n"));
    Ok(())
}

fn read(
    file: &Path,
    folder: &Path,
    path: Segments,
    all: &mut BTreeMap<Segments, Module>,
) -> Result<()> {
    let text = std::fs::read_to_string(file).with_context(|| format!("{file:?}"))?;
    let (module, children) = parse(&text).with_context(|| format!("{file:?}"))?;
    for child in children {
        let inner = folder.join(&child);
        let file = if inner.join("mod.rs").exists() {
            inner.join("mod.rs")
        } else {
            inner.with_extension("rs")
        };
        read(&file, &inner, [&path[..], &[child]].concat(), all)?;
    }
    all.insert(path, module);
    Ok(())
}

/// A module, and the names of those in files below it. Tests are left out.
fn parse(text: &str) -> Result<(Module, Vec<String>)> {
    let (mut module, mut children) = (Module::default(), Vec::new());
    for item in syn::parse_file(text)?.items {
        let name = match &item {
            Item::Mod(inner) if inner.ident == "tests" => continue,
            Item::Mod(inner) if inner.content.is_none() => {
                children.push(inner.ident.to_string());
                continue;
            }
            Item::Use(import) => {
                module.import(
                    &import.tree,
                    Vec::new(),
                    matches!(import.vis, Visibility::Inherited),
                );
                continue;
            }
            Item::Const(it) => Some(&it.ident),
            Item::Enum(it) => Some(&it.ident),
            Item::Fn(it) => Some(&it.sig.ident),
            Item::Static(it) => Some(&it.ident),
            Item::Struct(it) => Some(&it.ident),
            Item::Trait(it) => Some(&it.ident),
            Item::Type(it) => Some(&it.ident),
            _ => None,
        };
        module.defines.extend(name.map(ToString::to_string));
        module.visit_item(&item);
    }
    Ok((module, children))
}

impl Module {
    fn import(&mut self, tree: &UseTree, mut path: Segments, is_use: bool) {
        let (original, name) = match tree {
            UseTree::Path(it) => {
                path.push(it.ident.to_string());
                return self.import(&it.tree, path, is_use);
            }
            UseTree::Group(all) => {
                return all.items.iter().for_each(|it| self.import(it, path.clone(), is_use));
            }
            UseTree::Glob(_) => return self.globs.push(path),
            UseTree::Name(it) => (&it.ident, None),
            UseTree::Rename(it) => (&it.ident, Some(it.rename.to_string())),
        };
        path.extend((original != "self").then(|| original.to_string()));
        self.uses.extend(is_use.then(|| path.clone()));
        self.imports.extend(name.or(path.last().cloned()).map(|name| (name, path)));
    }
}

impl Visit<'_> for Module {
    fn visit_path(&mut self, path: &syn::Path) {
        self.uses.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        syn::visit::visit_path(self, path);
    }
}

/// The module that `path` names from within `at`, or that defines the item which it names.
fn resolve(
    all: &BTreeMap<Segments, Module>,
    at: &[String],
    path: &[String],
    depth: u32,
) -> Option<Segments> {
    let Some((first, rest)) = path.split_first() else { return Some(at.to_vec()) };
    let (module, depth) = (all.get(at)?, depth.checked_sub(1)?);
    let child = [at, std::slice::from_ref(first)].concat();
    match first.as_str() {
        "crate" => resolve(all, &[], rest, depth),
        "super" => resolve(all, at.split_last()?.1, rest, depth),
        "self" => resolve(all, at, rest, depth),
        _ if all.contains_key(&child) => resolve(all, &child, rest, depth),
        _ if module.defines.contains(first) => Some(at.to_vec()),
        _ => match module.imports.get(first) {
            Some(original) if original[0] != *first => {
                resolve(all, at, &[original, rest].concat(), depth)
            }
            Some(_) => None,
            None => (module.globs.iter().filter(|glob| glob[0] != *first))
                .find_map(|glob| resolve(all, at, &[glob, path].concat(), depth)),
        },
    }
}

fn circles_among(all: &BTreeMap<Segments, Module>) -> Vec<String> {
    const DEEPEST: u32 = 10;
    let mut edges = BTreeSet::new();
    for (from, module) in all {
        for to in module.uses.iter().filter_map(|path| resolve(all, from, path, DEEPEST)) {
            let fork = from.iter().zip(&to).position(|(a, b)| a != b);
            edges.extend(fork.map(|fork| (from[..=fork].join("::"), to[..=fork].join("::"))));
        }
    }
    let graph =
        DiGraphMap::<&str, ()>::from_edges(edges.iter().map(|(a, b)| (a.as_str(), b.as_str())));
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    components.filter(|members| members.len() > 1).map(|members| members.join(", ")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circles(files: [(&str, &str); 3]) -> usize {
        let module = |(name, text): (&str, &str)| {
            (name.split_whitespace().map(str::to_owned).collect(), parse(text).unwrap().0)
        };
        circles_among(&files.into_iter().map(module).collect()).len()
    }

    #[test]
    fn a_circle_is_seen_through_a_reexport() {
        let (root, a) = (("", "pub use b::*;"), ("a", "use crate::B; pub struct A;"));
        assert_eq!(circles([root, a, ("b", "pub struct B(super::a::A);")]), 1);
        assert_eq!(circles([root, a, ("b", "pub struct B;")]), 0);
    }
}
