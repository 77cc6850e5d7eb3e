//! Checks that reading every stream of a compound file takes time in proportion to the file.
//!
//! A stream is a chain of sectors, and `cfb` follows the whole chain to read any of it. It does
//! not notice when thousands of streams claim one long chain, which would take quadratic time
//! and memory.

use std::iter::successors;

const DIRECTORY_ENTRY_SIZE: usize = 128;
const STREAM_ENTRY: u8 = 2;
/// A stream below this size lies in mini sectors, which have an allocation table of their own.
const MINI_STREAM_CUTOFF: usize = 4096;
const MINI_SECTOR_SIZE: usize = 64;

/// Whether the chains of all streams add up to at most twice the file. The slack is for entries
/// that a careless writer has left behind. `cfb` must have accepted the header.
pub(super) fn fit_in(file: &[u8]) -> bool {
    let sector_size = 1 << file[30];
    let sector = |index: usize| file.chunks(sector_size).nth(index.checked_add(1)?);
    let sector_count = file.len() / sector_size;

    // The header lists the first sectors of the allocation table, and a chain of its own the rest.
    let next_list = |list: &&[u8]| sector(number_at(list, sector_size - 4));
    let lists = successors(sector(number_at(file, 68)), next_list).take(sector_count);
    let listed = lists.flat_map(|list| numbers(list).take(sector_size / 4 - 1));
    let table_sectors = numbers(&file[76..512]).chain(listed).filter_map(sector);
    let table: Vec<_> = table_sectors.flat_map(numbers).take(sector_count).collect();

    let sectors_from = |start| chain(&table, number_at(file, start)).filter_map(sector);
    let mini_table: Vec<_> = sectors_from(60).flat_map(numbers).collect();
    let entries = sectors_from(48).flat_map(|it| it.as_chunks::<DIRECTORY_ENTRY_SIZE>().0);
    let mut room = file.len().saturating_mul(2);
    for entry in entries.filter(|entry| entry[66] == STREAM_ENTRY) {
        let (start, size) = (number_at(entry, 116), number_at(entry, 120));
        // Only files with large sectors use the high half of the size.
        let is_huge = sector_size > 512 && number_at(entry, 124) > 0;
        let used = match size {
            _ if is_huge => return false,
            0 => 0,
            1..MINI_STREAM_CUTOFF => chain(&mini_table, start).count() * MINI_SECTOR_SIZE,
            _ => chain(&table, start).count() * sector_size,
        };
        let Some(left) = room.checked_sub(used) else {
            return false;
        };
        room = left;
    }
    true
}

/// The sectors from `start` on. The number that ends a chain is past the end of any table.
fn chain(table: &[usize], start: usize) -> impl Iterator<Item = usize> {
    let all = successors(Some(start), |&index| table.get(index).copied());
    all.take_while(|&index| index < table.len()).take(table.len())
}

fn numbers(bytes: &[u8]) -> impl Iterator<Item = usize> {
    bytes.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes) as usize)
}

fn number_at(bytes: &[u8], offset: usize) -> usize {
    bytes.get(offset..).and_then(|rest| numbers(rest).next()).unwrap_or(usize::MAX)
}
