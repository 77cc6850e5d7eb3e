//! Rules for the source tree that the compiler does not check.

use std::collections::BTreeMap;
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

/// The row of each top-level module in the table of layers, from 0.
fn layers() -> BTreeMap<String, usize> {
    let page = fs::read_to_string("docs/architecture.md").unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| Layer |")).skip(2);
    let rows = table.map_while(|line| line.split('|').nth(1)).enumerate();
    rows.flat_map(|(row, names)| {
        names.split('`').skip(1).step_by(2).map(move |name| (name.to_owned(), row))
    })
    .collect()
}

/// The paths in some code that start with `start`, without it. `a::{b, c}` gives `a::b` and `a::c`.
fn paths_after(start: &str, code: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for (at, _) in code.match_indices(start) {
        let (mut open, mut path) = (Vec::new(), String::new());
        for c in code[at + start.len()..].chars() {
            match c {
                ':' | '_' | '*' | '0'..='9' | 'a'..='z' | 'A'..='Z' => path.push(c),
                '{' if path.is_empty() || path.ends_with("::") => open.push(path.clone()),
                ' ' | '\n' if !open.is_empty() => {}
                _ => {
                    paths.extend((!path.is_empty() && !path.ends_with("::")).then_some(path));
                    if c == '}' {
                        open.pop();
                    }
                    let Some(prefix) = open.last() else { break };
                    path = prefix.clone();
                }
            }
        }
    }
    paths
}

/// Each path that leads from a file of the library to a later layer, or to another module of the
/// file's own layer. Tests may use any layer.
fn upward_paths(sources: &Sources) -> Vec<String> {
    let layers = layers();
    let (mut reexports, mut uses) = (BTreeMap::new(), Vec::new());
    for (file, text) in sources {
        let mut names: Vec<_> = file.iter().skip(1).map(|it| it.to_str().unwrap()).collect();
        names.iter_mut().for_each(|name| *name = name.trim_end_matches(".rs"));
        names.retain(|&name| name != "mod");
        let module = names[0];
        if ["lib", "manual", "bin"].contains(&module) || names.contains(&"tests") {
            continue;
        }
        assert!(layers.contains_key(module), "give `{module}` a row in docs/architecture.md");
        let lines = text.lines().take_while(|&line| line != "mod tests {");
        let code: Vec<_> = lines.map(|line| line.split("//").next().unwrap()).collect();
        let code = code.join("\n");
        // A public path such as `header::Header` may stand for an item of a later layer.
        for path in paths_after("pub use crate::", &code) {
            reexports.insert(format!("{module}::{}", path.rsplit("::").next().unwrap()), path);
        }
        let code =
            code.replace("pub use crate::", "").replace(&"super::".repeat(names.len()), "crate::");
        uses.extend(paths_after("crate::", &code).into_iter().map(|path| (file, module, path)));
    }
    uses.retain(|(_, user, path)| {
        let start = path.split("::").take(2).collect::<Vec<_>>().join("::");
        let used = reexports.get(&start).unwrap_or(path).split("::").next().unwrap();
        // The crate's root has no row: name the module that an item is in.
        let is_below = layers.get(used).is_some_and(|&row| row < layers[*user] || row == 0);
        used != *user && !is_below
    });
    uses.iter()
        .map(|(file, _, path)| format!("{}: {path}", file.display().to_string().replace('\\', "/")))
        .collect()
}

#[test]
fn a_module_imports_only_from_earlier_layers() {
    let cell_of_the_reading = "src/wire/entity/message.rs: reading::Memo";
    assert_eq!(upward_paths(&sources("src".as_ref())), [cell_of_the_reading]);
}

#[test]
fn an_import_upwards_is_found_however_it_is_written() {
    let header = ("src/header/mod.rs", "pub use crate::wire::{Header, Priority};");
    for (file, code, found) in [
        ("src/codec/a.rs", "use crate::html::to_text;", "html::to_text"),
        ("src/codec/a.rs", "use crate::{\n simd::{a, b},\n wire::{c::{D}},\n};", "wire::c::D"),
        ("src/codec/a.rs", "fn f() { crate::lint::check(1) }", "lint::check"),
        ("src/codec/a.rs", "use super::super::wire::*;", "wire::*"),
        ("src/codec/mod.rs", "use super::wire;", "wire"),
        ("src/codec/a.rs", "impl crate::Message {}", "Message"),
        ("src/html/a.rs", "use crate::header::{Field, Header};", "header::Header"),
        ("src/report/a.rs", "use crate::crypto::Signed;", "crypto::Signed"),
    ] {
        let sources = [header, (file, code)].map(|(file, text)| (file.into(), text.into()));
        assert_eq!(upward_paths(&sources.into()), [format!("{file}: {found}")], "{code}");
    }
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
