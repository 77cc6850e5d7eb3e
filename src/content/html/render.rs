//! Following the elements of a document to lay out its text.

use std::convert::Infallible;
use std::mem;

use html5gum::emitters::callback::{CallbackEmitter, CallbackEvent};
use html5gum::{Span, Tokenizer};

use super::layout::Layout;
use super::tag::{Element, Tag};

/// What a reader would see of `html`, as plain text with unwrapped lines.
pub(crate) fn to_text(html: &str) -> String {
    let mut renderer = Renderer::default();
    let mut emitter = CallbackEmitter::new(|event: CallbackEvent<'_>, _: Span<()>| {
        renderer.event(event);
        None::<Infallible>
    });
    emitter.naively_switch_states(true);
    let Ok(()) = Tokenizer::new_with_emitter(html, emitter).finish();
    renderer.close_down_to(0);
    renderer.layout.finish()
}

#[derive(Default)]
struct Renderer {
    layout: Layout,
    tag: Tag,
    open: Vec<Open>,
    /// Where each kind of element is in `open`, so that a stray end tag costs no search.
    positions: [Vec<usize>; Element::COUNT],
    link: Option<String>,
    /// Whether nothing has followed a `pre` tag yet.
    at_pre_start: bool,
}

/// An element that has not ended, with what it inherits.
#[derive(Clone, Copy, Default)]
struct Open {
    element: Element,
    hidden: bool,
    preformatted: bool,
    /// The line breaks around it.
    breaks: u8,
    /// The number of a list's next item.
    number: Option<u32>,
    /// The position of the innermost block, which no inline end tag may close.
    block: usize,
}

impl Renderer {
    fn event(&mut self, event: CallbackEvent<'_>) {
        match event {
            CallbackEvent::OpenStartTag { name } => self.tag = Tag::new(name),
            CallbackEvent::AttributeName { name } => self.tag.attribute_name(name),
            CallbackEvent::AttributeValue { value } => self.tag.attribute_value(value),
            CallbackEvent::CloseStartTag { self_closing } => {
                let tag = mem::take(&mut self.tag);
                if !(self_closing && tag.element == Element::Inline) {
                    self.start(tag);
                }
            }
            CallbackEvent::EndTag { name } => self.end(Element::named(name)),
            CallbackEvent::String { value } => self.text(&String::from_utf8_lossy(value)),
            _ => {}
        }
    }

    fn current(&self) -> Open {
        self.open.last().copied().unwrap_or_default()
    }

    fn innermost(&self, element: Element) -> Option<usize> {
        self.positions[element as usize].last().copied()
    }

    fn text(&mut self, mut text: &str) {
        if mem::take(&mut self.at_pre_start) {
            text = text.strip_prefix('\n').unwrap_or(text);
        }
        match self.current() {
            Open { hidden: true, .. } => {}
            Open { preformatted: true, .. } => self.layout.preformatted(text),
            _ => self.layout.text(text),
        }
    }

    fn start(&mut self, tag: Tag) {
        self.close_implied_by(tag.element);
        self.at_pre_start = tag.element == Element::Pre;
        let parent = self.current();
        let hidden = parent.hidden || tag.hidden;
        match tag.element {
            Element::Void => {}
            Element::Break | Element::Rule | Element::Image if hidden => {}
            Element::Break => self.layout.line_break(),
            Element::Image => self.layout.text(&tag.text),
            Element::Rule => {
                self.layout.boundary(1);
                self.layout.text("---");
                self.layout.boundary(1);
            }
            element => {
                let position = self.open.len();
                let open = Open {
                    element,
                    hidden,
                    preformatted: parent.preformatted || tag.preformatted,
                    breaks: self.breaks_around(&tag),
                    number: tag.number,
                    block: if element.is_inline() { parent.block } else { position },
                };
                if !hidden {
                    self.enter(open, tag);
                }
                self.open.push(open);
                self.positions[element as usize].push(position);
            }
        }
    }

    fn breaks_around(&self, tag: &Tag) -> u8 {
        let in_item = self.innermost(Element::Item).is_some();
        match tag.element {
            Element::Inline | Element::Span | Element::Link | Element::Cell => 0,
            Element::Paragraph | Element::List if tag.tight || in_item => 1,
            Element::Paragraph
            | Element::List
            | Element::Heading
            | Element::Pre
            | Element::Quote => 2,
            _ => 1,
        }
    }

    fn enter(&mut self, open: Open, tag: Tag) {
        if open.breaks > 0 {
            self.layout.boundary(open.breaks.into());
        }
        match open.element {
            Element::Quote => self.layout.indent_quote(),
            Element::Cell => self.layout.next_cell(),
            Element::Item => {
                let marker = self.item_marker(tag.number);
                self.layout.indent_item(marker);
            }
            Element::Link => {
                self.layout.mark();
                self.link = Some(tag.text);
            }
            _ => {}
        }
    }

    fn item_marker(&mut self, own_number: Option<u32>) -> String {
        let list = self.innermost(Element::List).map(|position| &mut self.open[position]);
        let Some(next) = list.and_then(|list| list.number.as_mut()) else {
            return "- ".into();
        };
        let number = own_number.unwrap_or(*next);
        *next = number.saturating_add(1);
        format!("{number}. ")
    }

    /// Closes the elements whose end tags may be left out before `element`.
    fn close_implied_by(&mut self, element: Element) {
        match element {
            Element::Link | Element::Cell | Element::Row => self.close(element),
            Element::Item if self.innermost(element) > self.innermost(Element::List) => {
                self.close(element)
            }
            Element::Div
            | Element::Block
            | Element::Paragraph
            | Element::Heading
            | Element::Pre
            | Element::Quote
            | Element::List
            | Element::Rule
            | Element::Table => self.close(Element::Paragraph),
            _ => {}
        }
    }

    fn end(&mut self, element: Element) {
        match element {
            Element::Break if !self.current().hidden => self.layout.line_break(),
            _ => self.close(element),
        }
    }

    fn close(&mut self, element: Element) {
        if element == Element::Link {
            self.finish_link();
        }
        let Some(position) = self.innermost(element) else {
            return;
        };
        // Left open, a hidden element would swallow the rest of the text.
        let floor = if element.is_inline() && !self.open[position].hidden {
            self.current().block
        } else {
            self.innermost(Element::Table).unwrap_or(0)
        };
        if position >= floor {
            self.close_down_to(position);
        }
    }

    fn close_down_to(&mut self, position: usize) {
        while self.open.len() > position
            && let Some(open) = self.open.pop()
        {
            self.positions[open.element as usize].pop();
            if open.hidden {
                continue;
            }
            match open.element {
                Element::Quote | Element::Item => self.layout.outdent(),
                Element::Link => self.finish_link(),
                _ => {}
            }
            if open.breaks > 0 {
                self.layout.boundary(open.breaks.into());
            }
        }
    }

    fn finish_link(&mut self) {
        let (Some(mut url), Some(label)) = (self.link.take(), self.layout.since_mark()) else {
            return;
        };
        url.retain(|c| !c.is_control());
        if leads_elsewhere(&url)
            && !without_scheme(label).eq_ignore_ascii_case(without_scheme(&url))
        {
            self.layout.append(&format!(" <{url}>"));
        }
    }
}

/// Whether a link is of use outside the document.
fn leads_elsewhere(url: &str) -> bool {
    let scheme = url.split(':').next().unwrap_or(url);
    let is_internal =
        ["javascript", "data", "cid"].iter().any(|name| scheme.eq_ignore_ascii_case(name));
    !(url.is_empty() || url.starts_with('#') || is_internal)
}

fn without_scheme(url: &str) -> &str {
    let schemes = ["https://", "http://", "mailto:", "tel:"];
    let bare = schemes.iter().find_map(|scheme| url.strip_prefix(scheme));
    bare.unwrap_or(url).trim_end_matches('/')
}
