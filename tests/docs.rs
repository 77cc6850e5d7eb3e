//! The tables in docs/ against the code.

use std::fs;
use std::path::Path;

use mimewright::Limit;
use mimewright::diagnostic::Code;

fn rows(page: &str, start: &str) -> Vec<String> {
    let text = fs::read_to_string(format!("docs/{page}")).unwrap();
    text.lines().filter(|line| line.starts_with(start)).map(String::from).collect()
}

#[test]
fn the_table_of_codes_is_that_of_the_code() {
    let documented = rows("diagnostics.md", "| `");
    for (index, code) in Code::ALL.iter().enumerate() {
        let mark = if code.is_ambiguous() { ", ambiguous" } else { "" };
        let row = format!(
            "| `{code}` | {}{mark} | {} | {} | {} |",
            code.severity(),
            code.rfc(),
            code.problem(),
            code.repair()
        );
        assert_eq!(documented.get(index), Some(&row));
    }
    assert_eq!(documented.len(), Code::ALL.len());
}

#[test]
fn the_table_of_limits_is_that_of_the_code() {
    let documented = rows("limits.md", "| `");
    assert_eq!(documented.len(), Limit::ALL.len());
    for (row, limit) in documented.iter().zip(Limit::ALL) {
        assert!(row.starts_with(&format!("| `{limit}` | {} |", limit.default_value())), "{row}");
    }
}

fn sources(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap_or_default(),
    }
}

#[test]
fn each_requirement_names_tests_that_exist() {
    let code = sources("src".as_ref()) + &sources("tests".as_ref());
    let requirements = ["| §", "| Appendix", "| RFC"].map(|it| rows("conformance.md", it)).concat();
    assert!(requirements.len() > 40);
    for row in requirements {
        let tests: Vec<_> = row.rsplit('|').nth(1).unwrap().split('`').skip(1).step_by(2).collect();
        assert!(!tests.is_empty(), "{row}");
        for test in tests {
            assert!(code.contains(&format!("fn {test}(")), "there is no test {test}");
        }
    }
}

#[test]
fn each_page_and_each_link_between_pages_is_in_rustdoc() {
    let manual = fs::read_to_string("src/manual.rs").unwrap();
    for entry in fs::read_dir("docs").unwrap() {
        let page = entry.unwrap().file_name().into_string().unwrap();
        assert!(manual.contains(&format!("\"{page}\"")), "add {page} to src/manual.rs");
        let text = fs::read_to_string(format!("docs/{page}")).unwrap();
        let targets =
            |open, close| text.split(open).skip(1).filter_map(move |it| it.split(close).next());
        for inline in targets("](", ')') {
            assert!(
                !inline.contains(".md") && !inline.ends_with(".rs"),
                "{page}: write [text][{inline}]"
            );
        }
        for target in targets("][", ']').filter(|it| it.contains(".md") || it.ends_with(".rs")) {
            assert!(text.contains(&format!("\n[{target}]: {target}\n")), "{page}: define {target}");
            assert!(manual.contains(&format!("\n[{target}]: ")), "add {target} to src/manual.rs");
        }
    }
}
