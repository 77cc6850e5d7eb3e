use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{body, body_end, from_text, to_text};

#[track_caller]
fn assert_texts(cases: &[(&str, &str)]) {
    for (html, text) in cases {
        assert_eq!(to_text(html).strip_suffix('\n'), Some(*text), "{html}");
    }
}

#[test]
fn blocks_become_lines_and_paragraphs() {
    assert_texts(&[
        ("  caf&eacute;\r\n &amp; <b>t</b>ea &#8364;5 ", "café & tea €5"),
        ("<h1>Title</h1><p>one<p>two<br>three<hr>four", "Title\n\none\n\ntwo\nthree\n\n---\nfour"),
        ("<div>a<br></div><div>b</div><div><br></div><div>c</div>", "a\nb\n\nc"),
        (
            "<p class=MsoNormal>a<p class=MsoNormal>b<p class=MsoNormal><o:p>&nbsp;</o:p><p class=MsoNormal>c",
            "a\nb\n\nc",
        ),
        ("a<pre>\n if x:\n\n\n   <i>y</i></pre>b", "a\n\n if x:\n\n\n   y\n\nb"),
        ("<div style='white-space: pre-wrap'>a\n b</div>", "a\n b"),
    ]);
}

#[test]
fn lists_and_quotes_nest() {
    assert_texts(&[
        (
            "<ol start=9><li>a<ul><li>b<li>c<br>d</ul><li><p>e</ol>f",
            "9. a\n   - b\n   - c\n     d\n10. e\n\nf",
        ),
        (
            "a<blockquote><p>b<p>c<blockquote>d</blockquote></blockquote>e",
            "a\n\n> b\n>\n> c\n>\n> > d\n\ne",
        ),
        ("<b><blockquote>a</b><br>b</blockquote>", "> a\n> b"),
    ]);
}

#[test]
fn links_show_a_target_that_their_text_does_not() {
    assert_texts(&[
        (
            "<a href='https://example.com/?a&amp;b'>Shop </a>now",
            "Shop <https://example.com/?a&b> now",
        ),
        ("see <a href=https://example.com/>example.com</a>", "see example.com"),
        ("<a href=mailto:kim@example.org>kim@example.org</a>", "kim@example.org"),
        ("<a href=#top>Top</a><a href=https://example.com><img src=a></a>", "Top"),
        (
            "<a href=https://example.com><div><img alt=Logo></div></a>b",
            "Logo <https://example.com>\nb",
        ),
    ]);
}

#[test]
fn rows_are_lines_and_empty_cells_vanish() {
    assert_texts(&[
        ("<table><tr><th>Item<th>Price<tr><td>Tea <td>3</table>", "Item\tPrice\nTea\t3"),
        ("<table><tr><td>&nbsp;<td><table><tr><td>a</table><td><tr><td>b</table>", "a\nb"),
    ]);
}

#[test]
fn what_is_unseen_is_left_out() {
    assert_texts(&[
        ("<head><title>t</title><style>p{}</style><script>'<p>'</script>a<!-- b -->", "a"),
        ("<div style='DISPLAY: none !important'>x<div>y</div>z</div>a", "a"),
        ("<span style='max-height:0px;overflow:hidden'><b>x</span>a", "a"),
        ("<p hidden>x<p>a&nbsp;&zwnj;&nbsp;&#847; ", "a"),
        ("<table><tr><td hidden>x<td>a</table>", "a"),
    ]);
    assert_eq!(to_text("<p> </p>"), "");
}

#[test]
fn deep_nesting_keeps_the_output_small() {
    for level in ["<blockquote>a", "<ol><li>a", "<a href=b><div>a</i></ul>"] {
        let html = level.repeat(5000);
        assert!(to_text(&html).len() < 5 * html.len(), "{level}");
    }
}

#[test]
fn text_is_escaped_and_keeps_its_spacing() {
    assert_eq!(from_text("a  <b>\n & \"c\""), "a &nbsp;&lt;b&gt;<br>\n&nbsp;&amp; &quot;c&quot;");
}

#[test]
fn the_body_is_found_with_or_without_its_tags() {
    for (html, inside, after) in [
        ("<html><BODY title='>'>é</Body></html>", "é", "</Body></html>"),
        ("<!-- <body> --><body>a</body>b</body >", "a</body>b", "</body >"),
        ("<html><head><title>t</title></head>a</html>", "a", "</html>"),
        ("<p>a</p><bodyguard>", "<p>a</p><bodyguard>", ""),
    ] {
        assert_eq!((body(html), &html[body_end(html)..]), (inside, after));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn text_survives_html(text in "( {0,2}[a&<>é]{1,3}( {1,3}b)?\n\n?){0,4}end\n") {
        prop_assert_eq!(to_text(&from_text(&text)), text);
    }

    #[test]
    fn no_tag_soup_loses_a_word(html in "(</?(a|b|p|ol|li|td|tr|table|pre|blockquote|br)>|é| |\n){0,30}") {
        prop_assert_eq!(to_text(&html).matches('é').count(), html.matches('é').count());
    }
}
