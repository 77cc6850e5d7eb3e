//! Which elements are open, and which of them a tag closes (WHATWG HTML §13.2.6.4).
//!
//! No tree is built, and each tag costs constant time. An element's depth is 1 if it is
//! outermost, and depth 0 means none.

use super::element::{Element, TagKind};

/// The elements that have not ended, each with a value of the caller's.
pub struct OpenElements<T> {
    entries: Vec<OpenElement<T>>,
    /// The depth of the innermost element with each id.
    innermost: [u32; Element::IDS],
}

struct OpenElement<T> {
    element: Element,
    /// The depth of the next element outwards with the same id.
    outer_twin: u32,
    around: Barriers,
    value: T,
}

/// The depths of the innermost elements that limit what a tag closes.
#[derive(Clone, Copy, Default)]
struct Barriers {
    block: u32,
    /// A block other than `div` and `p`. A new list item closes an old one only if it is that.
    container: u32,
    scope: u32,
}

/// What an end tag does.
pub enum Ending {
    /// It closes the element at this depth, and all inside it.
    Closes(usize),
    /// It names the inline element at this depth, inside which a block is still open.
    Misnested(usize),
    Stray,
}

impl<T> Default for OpenElements<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), innermost: [0; Element::IDS] }
    }
}

impl<T> OpenElements<T> {
    pub fn depth(&self) -> usize {
        self.entries.len()
    }

    /// The depth of the innermost `element`.
    #[inline]
    pub fn depth_of(&self, element: Element) -> usize {
        self.innermost[usize::from(element.id) % Element::IDS] as usize
    }

    /// The depth of the innermost element of a kind whose members all have one id.
    #[inline]
    pub fn depth_of_kind(&self, kind: TagKind) -> usize {
        self.depth_of(Element::of(kind))
    }

    /// The depth of the innermost element that end tags do not reach beyond.
    pub fn scope(&self) -> usize {
        self.around().scope as usize
    }

    /// The depth of the innermost element that is not inline.
    pub fn block(&self) -> usize {
        self.around().block as usize
    }

    pub fn get(&self, depth: usize) -> Option<&T> {
        Some(&self.entries.get(depth.checked_sub(1)?)?.value)
    }

    pub fn get_mut(&mut self, depth: usize) -> Option<&mut T> {
        Some(&mut self.entries.get_mut(depth.checked_sub(1)?)?.value)
    }

    #[inline]
    fn around(&self) -> Barriers {
        self.entries.last().map(|entry| entry.around).unwrap_or_default()
    }

    #[inline]
    pub fn push(&mut self, element: Element, value: T) {
        let Ok(depth) = u32::try_from(self.entries.len() + 1) else { return };
        let (kind, outer) = (element.kind, self.around());
        let here_if = |is_one, outer| if is_one { depth } else { outer };
        let around = Barriers {
            block: here_if(!kind.is_inline(), outer.block),
            container: here_if(kind > TagKind::Paragraph, outer.container),
            scope: here_if(kind.is_scope(), outer.scope),
        };
        let innermost = &mut self.innermost[usize::from(element.id) % Element::IDS];
        let outer_twin = std::mem::replace(innermost, depth);
        self.entries.push(OpenElement { element, outer_twin, around, value });
    }

    /// Closes the innermost element, if it lies deeper than `depth`.
    #[inline]
    pub fn pop_beyond(&mut self, depth: usize) -> Option<(TagKind, T)> {
        if self.entries.len() <= depth {
            return None;
        }
        self.forget(self.entries.len());
        self.entries.pop().map(|entry| (entry.element.kind, entry.value))
    }

    /// Keeps end tags from finding the element at `depth`, while those inside it stay open.
    #[inline]
    pub fn forget(&mut self, depth: usize) {
        let entry = &self.entries[depth - 1];
        let innermost = &mut self.innermost[usize::from(entry.element.id) % Element::IDS];
        if *innermost as usize == depth {
            *innermost = entry.outer_twin;
        }
    }

    /// How many elements stay open at a start tag, since end tags may be left out.
    /// `None` for a part of a table outside any table, which a browser ignores.
    #[inline]
    pub fn depth_before(&self, kind: TagKind) -> Option<usize> {
        let of = |kind| self.depth_of_kind(kind);
        let table = of(TagKind::Table);
        if kind.is_table_part() {
            let parent = match kind {
                TagKind::Cell => of(TagKind::Row).max(of(TagKind::RowGroup)),
                TagKind::Row => of(TagKind::RowGroup),
                _ => 0,
            };
            return (table > of(TagKind::Template)).then_some(parent.max(table));
        }
        let around = self.around();
        let if_at = |limit: u32| if of(kind) == limit as usize { of(kind) } else { 0 };
        let sibling = match kind {
            TagKind::Item | TagKind::Definition => if_at(around.container),
            TagKind::Heading => if_at(around.block),
            TagKind::Table if table > of(TagKind::Cell).max(of(TagKind::Caption)) => table,
            TagKind::Button => if_at(around.scope),
            TagKind::Option if of(kind) > around.block as usize => of(kind),
            _ => 0,
        };
        let ends_paragraph =
            (TagKind::Verbatim..=TagKind::Table).contains(&kind) || kind == TagKind::Rule;
        let paragraph = of(TagKind::Paragraph);
        Some(match sibling {
            _ if kind != TagKind::Option && of(TagKind::Select) > 0 => of(TagKind::Select) - 1,
            0 if ends_paragraph && paragraph > around.scope as usize => paragraph - 1,
            0 => self.depth(),
            _ => sibling - 1,
        })
    }

    /// What an end tag does that names the element at `depth`.
    #[inline]
    pub fn ending(&self, kind: TagKind, depth: usize) -> Ending {
        let around = self.around();
        let limit = match kind {
            TagKind::Template => 0,
            _ if kind == TagKind::Table || kind.is_table_part() => {
                self.depth_of_kind(TagKind::Table)
            }
            _ => around.scope as usize,
        };
        if depth == 0 || depth < limit {
            Ending::Stray
        } else if kind.is_inline() && depth < around.block as usize {
            Ending::Misnested(depth)
        } else {
            Ending::Closes(depth)
        }
    }
}
