//! Tests of how HTML reads as text.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::to_text;
use crate::html::from_text;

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
fn a_list_beside_its_item_is_indented_too() {
    assert_texts(&[
        (
            "<ul><li>a</li><ul><li>b<br>c</li><ul><li>d</ul></ul><li>e",
            "- a\n  - b\n    c\n    - d\n- e",
        ),
        ("<ol><li>a</li><ol type=a><li>b</ol><li>c</ol>", "1. a\n   a. b\n2. c"),
        ("<ul><li>a<li style=list-style:none><ul><li>b</ul></ul>", "- a\n  - b"),
        ("<ul><ul><li>a</ul></ul><ul><ul>b", "  - a\n\nb"),
    ]);
}

#[test]
fn items_are_numbered_as_in_a_browser() {
    assert_texts(&[
        ("<ol type=A start=26><li>a<li>b<li value=0>c<li type=i>d", "Z. a\nAA. b\n0. c\ni. d"),
        ("<ol type=a style='list-style-type:Upper-Roman' start=1994><li>a", "MCMXCIV. a"),
        (
            "<ul style='list-style:none inside lower-alpha'><li>a<li style=list-style:disc>b",
            "a. a\n- b",
        ),
        (
            "<ol reversed><li>a<ol reversed start=7><li>b<li>c</ol><li>d",
            "2. a\n   7. b\n   6. c\n1. d",
        ),
        ("<ul type=a><li value=3>a</ul><ol type=arabic><li>b", "- a\n\n1. b"),
    ]);
}

#[test]
fn the_list_paragraphs_of_word_are_indented_by_level() {
    let item = |level, font, marker, text| {
        format!(
            "<p class=MsoListParagraph style='mso-list:l0 level{level} lfo1'><![if !supportLists]>\
             <span style='font-family:{font}'><span style='mso-list:Ignore'>{marker}\
             <span style='font:7.0pt \"Times New Roman\"'>&nbsp;&nbsp; </span></span></span>\
             <![endif]>{text}</p>"
        )
    };
    let html = item(1, "Symbol", "&middot;", "Tools")
        + &item(2, "Wingdings", "§", "Spades")
        + &item(3, "Arial", "&nbsp;&nbsp; ii.", "Small");
    assert_eq!(to_text(&html), "• Tools\n  ▪ Spades\n    ii. Small\n");
}

#[test]
fn a_symbol_font_gives_its_signs() {
    assert_texts(&[
        ("Thanks <span style='font-family:Wingdings'>J</span> J", "Thanks ☺ J"),
        ("A <FONT FACE='Wingdings'><b>&agrave;</b>&#xF04A;</FONT> B", "A →☺ B"),
        ("5 <i style='font:bold 10pt/2 &quot;Symbol&quot;, serif'>m</i>g", "5 μg"),
        ("<table><td style='font-family: wingdings'>ü<td>a</table>", "✓\ta"),
        ("<pre><font face=Symbol>a  b</font></pre>", "α  β"),
        ("<font face=Symbol>a<span style=font-family:inherit>b</span></font>", "αβ"),
    ]);
}

#[test]
fn a_symbol_font_costs_no_word() {
    assert_texts(&[
        ("<font face='Arial, Wingdings'>J</font> <b face=Symbol>a</b>", "J a"),
        (
            "<p style=font-family:Wingdings>J <font face=Arial>I</font> <b style='font:9pt A'>a",
            "☺ I a",
        ),
        (
            "<font face=Wingdings>So <b>I</b>, too</font> <font face=Wingdings>J</font>",
            "So I, too ☺",
        ),
        ("<span style=font-family:Symbol />a", "a"),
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
fn rows_are_lines_and_spacer_cells_vanish() {
    assert_texts(&[
        ("<table><tr><th>Item<th>Price<tr><td>Tea <td>3</table>", "Item\tPrice\nTea\t3"),
        ("<table><tr><td>&nbsp;<td><table><tr><td>a</table><td><tr><td>b</table>", "a\nb"),
    ]);
}

#[test]
fn a_row_of_data_keeps_its_columns() {
    assert_texts(&[
        ("<table><tr><td><p>a<td><p>&nbsp;<td><p>b<tr><td><td><td>c</table>", "a\t\tb\n\t\tc"),
        ("<table><tr><td rowspan=2>a<td>b<td>c<tr><td colspan=1>d<td>e", "a\tb\tc\n\td\te"),
        ("<table border=1><tr><td>Kim<td>1 Road<br>Town</table>", "Kim\t1 Road Town"),
        ("<table><tr><th>a<th>b<tr><td>c<td><ul><li>d<li>e</table>", "a\tb\nc\t- d - e"),
        ("<div style=display:table-cell>a</div><div style=display:table-cell>b</div>", "a b"),
    ]);
}

#[test]
fn a_layout_table_reads_as_prose() {
    let long_row = format!("<table border=1><tr><td>a<td>b<tr><td><li>c<td>{}", "d".repeat(400));
    assert!(to_text(&long_row).contains("- c\nd"));
    assert_texts(&[
        ("<table><tr><td><h1>News</h1><p>a<td><p>b<p>c</table>", "News\n\na\n\nb\n\nc"),
        ("<table border=1><tr><td><ul><li>a</ul><td>b</table>", "- a\n\nb"),
    ]);
}

#[test]
fn blocks_and_raised_text_do_not_run_together() {
    assert_texts(&[
        ("$19<sup>99</sup> 1<sup>st</sup> H<sub>2</sub>O", "$19^99 1st H2O"),
        ("a<section>b</section><dl><dt>c<dd>d</dl><button>e</button>f", "a\nb\nc\nd\ne f"),
        ("<span style=display:block>a</span>b", "a\nb"),
    ]);
}

#[test]
fn an_element_hides_only_itself() {
    assert_texts(&[
        ("<title/>a<style/>b<script src=x />c<span hidden/>d<template/>", "abcd"),
        ("<head><title>x<body>a", "a"),
        ("<font><span hidden>x</font>a<a><i></i><sup hidden>x</a>b", "a b"),
        ("<b></b><span hidden><i>x</i>x</b>x</span><b><div hidden>x</b>x</div>a", "a"),
        ("<img hidden alt=x><a hidden>x<a>a</a>b<li hidden>x<li>c", "ab\n- c"),
        ("a <html><noscript>b</noscript><body> c</body> d</html> e", "a\nb\nc\nd\ne"),
        ("a<!--#b>c<!-- d <p>e", "a#b>c d\n\ne"),
        ("<title>x</head><p>a</p><title>x</title>b", "a\n\nb"),
        ("<style>x{}<p>a</p><style>x{}</style>b", "a\n\nb"),
        ("<style>/* <p> in <style> */</style>a", "a"),
        ("<xml><o:A>a<!-- b --></o:A></xml> <xml><o:A>c<style></style></o:A></xml>", "a c"),
        ("<xml> <o:A><o:B>96</o:B></o:A></xml>a <xml>b</xml> <xml><o:p>c<p>d", "a b c\n\nd"),
        ("<div style='height:0;overflow:hidden;padding-bottom:56%'>a</div>", "a"),
    ]);
}

#[test]
fn what_is_unseen_is_left_out() {
    assert_texts(&[
        ("<head><title>t</title><style>p{}</style><script>'<p>'</script>a<!-- b -->", "a"),
        ("<div style='DISPLAY: none !important'>x<div>y</div>z</div>a", "a"),
        ("<div style='max-height:0px;overflow:hidden;padding:0 9px'><b>x</div>a", "a"),
        ("<span style='display:block;height:0;overflow:hidden'>x</span>a", "a"),
        ("<p style='font:&quot;a;b&quot;;display:/**/none!important;display:block'>x</p>a", "a"),
        (
            "<style>.n,b{display:block!important}.m{display:block}</style><p class=m style=display:none>x</p>a",
            "a",
        ),
        ("<table hidden><tr><td>x</table><table><tr hidden><td>x<tr><td>a</table>", "a"),
        ("<p hidden>x<p>a&nbsp;&zwnj;&nbsp;&#847; ", "a"),
        ("<table><tr><td hidden>x<td>a</table>", "a"),
    ]);
    assert_eq!(to_text("<p> </p>"), "");
}

#[test]
fn what_a_browser_may_show_is_kept() {
    for html in [
        "<p style='color:red;/*;display:none;*/'>Word</p>",
        "<p style='font-family:\"a;display:none;\"'>Word</p>",
        "<p style='font-family:&quot;a;display:none;&quot;'>Word</p>",
        "<p style='display:block!important;display:none'>Word</p>",
        "<p style='display:none;d\\69splay:block'>Word</p>",
        "<p style='display:none x'>Word</p>",
        "<span style='height:0;overflow:hidden'>Word</span>",
        "<table><tr><td style='height:0;overflow:hidden'>Word</td></tr></table>",
        "<div style='max-height:0;min-height:40px;overflow:hidden'>Word</div>",
        "<div style='height:0;overflow:hidden'><p style='position:absolute'>Word</div>",
        "<div style='visibility:hidden'><p style='visibility:initial'>Word</div>",
        "<style>.m{display:block!important}</style><div class=m style='display:none'>Word</div>",
        "<p class='a m' hidden>Word</p><style>@media (width<40em){b,div>[class~=m]{display:block}}</style>",
        "<table style='display:none'>Word<tr><td>x</td></tr></table>",
        "<svg><style><p>Word</p></style></svg>",
        "<div hidden><button></div>Word",
    ] {
        assert_eq!(to_text(html), "Word\n", "{html}");
    }
}

#[test]
fn a_repeated_style_is_not_taken_for_another() {
    let styles = ["style='display:none'", "style='color:purple'", "hidden style='color:purple'"];
    let html: String = [0, 1, 2, 1, 0].map(|it| format!("<p {}>{it}", styles[it])).concat();
    assert_texts(&[(&html, "1\n\n1")]);
}

#[test]
fn struck_text_is_marked() {
    assert_texts(&[
        ("on <s>Monday</s> Tuesday <del>40</del><ins>25</ins>", "on ~~Monday~~ Tuesday ~~40~~25"),
        ("<strike> a <b>b</b>&amp;<br>c </strike>d", "~~a b&~~\n~~c~~ d"),
        (
            "<p style='text-decoration:red line-through'>a<p><s style=text-decoration:none>b",
            "~~a~~\n\nb",
        ),
        ("<table><tr><td><s>9</s><td>8</table><s></s><s/>a", "~~9~~\t8\na"),
    ]);
}

#[test]
fn deep_nesting_keeps_the_output_small() {
    for level in
        ["<blockquote>a", "<ol><li>a", "<ol reversed><li>a</li>", "<a href=b><div>a</i></ul>"]
    {
        let html = level.repeat(5000);
        assert!(to_text(&html).len() < 5 * html.len(), "{level}");
    }
}

#[test]
fn text_is_escaped_and_keeps_its_spacing() {
    assert_eq!(from_text("a  <b>\n & \"c\""), "a &nbsp;&lt;b&gt;<br>\n&nbsp;&amp; &quot;c&quot;");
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
