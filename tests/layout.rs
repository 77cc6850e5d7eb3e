//! Rules for the source tree that the compiler does not check.
//!
//! Imports are read from the text of each file, and followed through re-exports.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// The text of each file.
type Sources = BTreeMap<PathBuf, String>;

fn sources(path: &Path) -> Sources {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|extension| extension == "rs") => {
            [(path.to_owned(), fs::read_to_string(path).unwrap())].into()
        }
        Err(_) => Sources::new(),
    }
}

/// What the code of one file says, apart from its comments and inline tests.
#[derive(Default)]
struct Module {
    defined: BTreeSet<String>,
    /// The name and the path of each import. A glob has the name `*`.
    imports: Vec<(String, String)>,
    /// The paths that are written out in the code, as in `impl crate::Message`.
    written_out: BTreeSet<String>,
}

impl Module {
    fn read(text: &str) -> Self {
        let lines = text.lines().take_while(|&line| line != "mod tests {");
        let code = lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" ");
        let mut module = Self::default();
        for (at, _) in code.match_indices(" use ") {
            module.import("", code[at + " use ".len()..].split(';').next().unwrap());
        }
        let mut previous = "";
        for word in code.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':') {
            let word = word.trim_end_matches(':');
            if matches!(previous, "struct" | "enum" | "trait" | "type" | "fn" | "const" | "static")
            {
                module.defined.insert(word.to_owned());
            } else if word.contains("::") {
                module.written_out.insert(word.to_owned());
            }
            previous = word;
        }
        module
    }

    /// Adds each import of a tree such as `a::{b, c as d}`.
    fn import(&mut self, prefix: &str, tree: &str) {
        let Some((start, inside)) = tree.split_once('{') else {
            let (path, alias) = tree.split_once(" as ").unwrap_or((tree, ""));
            let path = format!("{prefix}{path}").trim_end_matches("::self").to_owned();
            let name = if alias.is_empty() { path.rsplit("::").next().unwrap() } else { alias };
            return self.imports.push((name.to_owned(), path));
        };
        let mut depth = 0;
        let items = inside.strip_suffix('}').unwrap_or(inside).split(|c| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            c == ',' && depth == 0
        });
        for item in items.map(str::trim).filter(|item| !item.is_empty()) {
            self.import(&format!("{prefix}{start}"), item);
        }
    }
}

/// Each module, under the path of its file less `.rs`, or of its folder if it is the root of one.
struct Modules(BTreeMap<PathBuf, Module>);

impl Modules {
    fn read(sources: &Sources) -> Self {
        let modules = sources.iter().filter_map(|(file, text)| {
            let path = match file.file_stem()?.to_str()? {
                "mod" | "lib" | "main" => file.parent()?.to_owned(),
                _ => file.with_extension(""),
            };
            let is_test = path.iter().any(|name| name == "tests" || name == "testing");
            (!is_test).then(|| (path, Module::read(text)))
        });
        Self(modules.collect())
    }

    fn find(&self, path: &Path) -> Option<&Path> {
        self.0.get_key_value(path).map(|(path, _)| path.as_path())
    }

    /// The module that defines what `path` names in `module`. `None` if another crate does.
    fn resolve<'m>(&'m self, module: &'m Path, path: &str, steps: usize) -> Option<&'m Path> {
        let go_on =
            |module: &'m Path, path: &str| self.resolve(module, path, steps.checked_sub(1)?);
        let (name, rest) = path.split_once("::").unwrap_or((path, ""));
        let Module { defined, imports, .. } = &self.0[module];
        match (name, self.find(&module.join(name))) {
            ("" | "*", _) => Some(module),
            ("self", _) => go_on(module, rest),
            ("super", _) => go_on(self.find(module.parent()?)?, rest),
            ("crate", _) => go_on(module.ancestors().map_while(|it| self.find(it)).last()?, rest),
            (_, Some(child)) => go_on(child, rest),
            // A method may have the name of an import.
            _ if defined.contains(name) && imports.iter().all(|it| it.0 != name) => Some(module),
            _ => imports.iter().find_map(|(imported, from)| match from.strip_suffix('*') {
                _ if from.split("::").next() == Some(name) => None,
                Some(parent) => go_on(module, &format!("{parent}{path}")),
                None if imported == name => go_on(module, &format!("{from}::{rest}")),
                None => None,
            }),
        }
    }

    /// The pairs that use each other, unless one lies below the other.
    fn circles(&self) -> Vec<(&Path, &Path)> {
        let mut uses = BTreeSet::new();
        for (user, module) in &self.0 {
            let paths = module.imports.iter().map(|(_, path)| path).chain(&module.written_out);
            let used = paths.filter_map(|path| self.resolve(user, path, 24));
            uses.extend(used.map(|used| (user.as_path(), used)));
        }
        let is_circle =
            |&(a, b): &(&Path, &Path)| a < b && !b.starts_with(a) && uses.contains(&(b, a));
        uses.iter().copied().filter(is_circle).collect()
    }
}

#[test]
fn no_two_files_import_each_other() {
    let modules = Modules::read(&sources("src".as_ref()));
    assert_eq!(modules.circles(), [], "move what these files share into a third");
}

#[test]
fn a_circle_is_found_through_a_re_export_and_an_impl() {
    let sources = [
        ("src/lib.rs", "mod a;\nmod b;\npub use a::*;\nstruct Root;"),
        ("src/a.rs", "mod one;\npub use one::{One as First};\nstruct Shared;"),
        ("src/a/one.rs", "\nuse super::{Shared, super::b::{self}};\npub struct One(b::Two);"),
        ("src/b/mod.rs", "pub struct Two(crate::Root);\nimpl crate::First {}"),
    ];
    let modules = Modules::read(&sources.map(|(file, text)| (file.into(), text.into())).into());
    assert_eq!(modules.circles(), [("src/a/one".as_ref(), "src/b".as_ref())]);
}

#[test]
fn each_file_starts_by_saying_what_it_is_for() {
    let mut silent = sources("src".as_ref());
    silent.retain(|_, text| !text.starts_with("//! "));
    assert!(silent.is_empty(), "start these with a `//!` line: {:#?}", silent.keys());
}

#[test]
fn each_production_of_rfc_2045_is_quoted_once_and_in_order() {
    let appendix_a = "attribute composite-type content description discrete-type encoding \
        entity-headers extension-token hex-octet iana-token ietf-token id mechanism \
        MIME-extension-field MIME-message-headers MIME-part-headers parameter ptext qp-line \
        qp-part qp-section qp-segment quoted-printable safe-char subtype token transport-padding \
        tspecials type value version x-token";
    let appendix_a: Vec<_> = appendix_a.split(' ').collect();
    let all: String = sources("src".as_ref()).into_values().collect();
    let quoted = all.match_indices(" := ").filter_map(|(at, _)| all[..at].rsplit('`').next());
    assert_eq!(quoted.filter(|name| appendix_a.contains(name)).collect::<Vec<_>>(), appendix_a);
}
