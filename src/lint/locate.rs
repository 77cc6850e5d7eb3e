//! Turns ranges in decoded buffers into ranges and lines of the input.

use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic};
use crate::wire::scan::{BodyDecoder, count_lines};
use crate::wire::{Entity, Message};

/// A problem whose range counts in one of the message's buffers.
pub(super) struct Unlocated {
    pub(super) code: Code,
    pub(super) node: usize,
    pub(super) buffer: usize,
    pub(super) range: Range<usize>,
}

pub(super) fn locate(message: &Message<'_>, mut problems: Vec<Unlocated>) -> Vec<Diagnostic> {
    // Later containers hold later buffers, so going backwards moves each problem outwards.
    let mut by_buffer: Vec<Vec<Unlocated>> = Vec::new();
    by_buffer.resize_with(message.buffer_count(), Vec::new);
    for problem in problems.drain(..) {
        by_buffer[problem.buffer].push(problem);
    }
    for container in message.entities().rev() {
        let (inner, outer) = (container.node().inner_buffer(), container.node().buffer());
        if inner != outer && !by_buffer[inner].is_empty() {
            let inside = std::mem::take(&mut by_buffer[inner]);
            let ranges: Vec<_> = inside.iter().map(|problem| problem.range.clone()).collect();
            let moved = inside.into_iter().zip(encoded_lines(container, &ranges));
            by_buffer[outer].extend(moved.map(|(problem, range)| Unlocated { range, ..problem }));
        }
    }
    let root = message.root();
    problems = std::mem::take(&mut by_buffer[root.node().buffer()]);
    problems.sort_by_key(|problem| problem.range.start);

    let (text, cr_breaks) = (root.buffer(), root.node().outline.lines.cr_breaks);
    let (mut counted, mut line) = (0, 1);
    let mut diagnostics = Vec::with_capacity(problems.len());
    for Unlocated { code, node, range, .. } in problems {
        line += count_lines(text, counted..range.start, cr_breaks);
        counted = range.start;
        diagnostics.push(Diagnostic { code, path: message.entity_at(node).path(), range, line });
    }
    if message.utf16.is_some() {
        count_in_utf16(message.raw(), text, &mut diagnostics);
    }
    diagnostics
}

/// The lines of an encoded body that hold each range of its decoded bytes.
pub(super) fn encoded_lines(entity: Entity<'_>, ranges: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut decoder = BodyDecoder::new(entity.header());
    let (mut at, mut decoded, mut out) = (entity.body_span().start, 0, Vec::new());
    // For each line, how much is decoded at its end, and where it lies.
    let mut lines: Vec<(usize, Range<usize>)> = Vec::new();
    for line in entity.raw_body().split_inclusive(|&byte| byte == b'\n') {
        out.clear();
        decoder.push(line, &mut out);
        decoded += out.len();
        out.clear();
        decoder.clone().finish(&mut out);
        if lines.last().is_none_or(|(before, _)| decoded + out.len() > *before) {
            lines.push((decoded + out.len(), at..at + line.trim_ascii_end().len()));
        }
        at += line.len();
    }
    let line_of = |offset: usize| {
        let index = lines.partition_point(|(decoded, _)| *decoded <= offset);
        lines.get(index).or(lines.last()).map_or(at..at, |(_, line)| line.clone())
    };
    let last_byte = |range: &Range<usize>| range.end.saturating_sub(1).max(range.start);
    ranges.iter().map(|range| line_of(range.start).start..line_of(last_byte(range)).end).collect()
}

fn count_in_utf16(raw: &[u8], utf8: &[u8], diagnostics: &mut [Diagnostic]) {
    let mut offsets: Vec<&mut usize> = diagnostics
        .iter_mut()
        .flat_map(|diagnostic| [&mut diagnostic.range.start, &mut diagnostic.range.end])
        .collect();
    offsets.sort();
    let width = |byte: &u8| match byte {
        0x80..0xC0 => 0,
        0xF0.. => 4,
        _ => 2,
    };
    let (mut counted, mut wide) = (0, if crate::wire::scan::starts_wide(raw) { 2 } else { 0 });
    for offset in offsets {
        wide += utf8[counted..*offset].iter().map(width).sum::<usize>();
        counted = std::mem::replace(offset, wide.min(raw.len()));
    }
}
