//! Telling tables of data from tables that lay out a page.
//!
//! Every cell is first written as prose. A row that turns out to be data is then set again, on one
//! line with a tab between columns.

use super::lines::{Lines, Position};

/// The number of columns for which `rowspan` is tracked, and the largest `colspan`.
const COLUMNS: usize = 32;
/// A row with more cells is prose, which bounds the memory for them.
const MAX_CELLS: usize = 4096;
/// The most bytes in a multi-line cell, or in a row with a list, for the row to count as data.
const MAX_WRAPPED_CELL: usize = 300;
/// The most bytes in a row with a nested table or a heading, for the row to count as data. Without
/// a limit, deep nesting would be quadratic.
const MAX_NESTING_ROW: usize = 500;

/// The open tables.
#[derive(Default)]
pub struct Tables {
    open: Vec<Table>,
    /// The cells with text of each open row.
    cells: Vec<Cell>,
    /// The count of tables and headings so far. A row during which it grows is likely to be layout.
    tables_and_headings: usize,
    line: String,
}

#[derive(Default)]
struct Table {
    /// Whether it has a border or a header cell.
    is_marked_data: bool,
    is_marked_layout: bool,
    /// How many columns the last row had that was set as data.
    width: usize,
    /// For each column, how many more rows a cell above covers.
    covered: [u8; COLUMNS],
    row: Option<Row>,
}

struct Row {
    start: usize,
    position: Position,
    tables_and_headings: usize,
    first_cell: usize,
    columns: usize,
    /// The column of the open cell, and the length of the output and its lines before the cell.
    cell: (usize, usize, usize),
    has_wrapped_cell: bool,
    has_list: bool,
    is_prose: bool,
}

struct Cell {
    column: usize,
    end: usize,
}

impl Tables {
    pub fn start_table(&mut self, has_border: bool, is_marked_layout: bool) {
        self.tables_and_headings += 1;
        self.open.push(Table { is_marked_data: has_border, is_marked_layout, ..Table::default() });
    }

    pub fn end_table(&mut self, lines: &mut Lines) {
        self.end_row(lines);
        self.open.pop();
    }

    pub fn note_heading(&mut self) {
        self.tables_and_headings += 1;
    }

    /// A list makes its row prose, except below a row of data in a table that is marked as a grid.
    pub fn note_item(&mut self) {
        let is_grid = |it: &Table| it.is_marked_data && !it.is_marked_layout && it.width > 0;
        if !self.open.last().is_some_and(is_grid) {
            self.keep_as_prose();
        } else if let Some(Table { row: Some(row), .. }) = self.open.last_mut() {
            row.has_list = true;
        }
    }

    /// Keeps the open row as prose, since it has lists, quotes or the like.
    pub fn keep_as_prose(&mut self) {
        if let Some(Table { row: Some(row), .. }) = self.open.last_mut() {
            row.is_prose = true;
        }
    }

    #[inline]
    pub fn start_cell(&mut self, lines: &mut Lines, is_header: bool, columns: i32, rows: i32) {
        lines.cell_boundary();
        let Some(table) = self.open.last_mut() else { return };
        table.is_marked_data |= is_header;
        let row = table.row.get_or_insert(Row {
            start: lines.out.len(),
            position: lines.position,
            tables_and_headings: self.tables_and_headings,
            first_cell: self.cells.len(),
            columns: 0,
            cell: (0, 0, 0),
            has_wrapped_cell: false,
            has_list: false,
            is_prose: false,
        });
        // Text between two cells belongs to neither, and would be lost in setting the row again.
        let last_cell = self.cells[row.first_cell..].last();
        row.is_prose |= lines.out.len() != last_cell.map_or(row.start, |cell| cell.end);
        while table.covered.get(row.columns).is_some_and(|&rows| rows > 0) {
            row.columns += 1;
        }
        let column = row.columns;
        row.cell = (column, lines.out.len(), lines.position.lines);
        row.columns += columns.clamp(1, COLUMNS as i32) as usize;
        if rows > 1 {
            let covered = column.min(COLUMNS)..row.columns.min(COLUMNS);
            table.covered[covered].fill(u8::try_from(rows).unwrap_or(u8::MAX));
        }
    }

    #[inline]
    pub fn end_cell(&mut self, lines: &mut Lines) {
        lines.cell_boundary();
        let Some(Table { row: Some(row), .. }) = self.open.last_mut() else { return };
        let ((column, start, lines_before), end) = (row.cell, lines.out.len());
        if end > start {
            let is_wrapped = lines.position.lines > lines_before + 1;
            row.has_wrapped_cell |= is_wrapped;
            row.is_prose |= is_wrapped && end - start > MAX_WRAPPED_CELL;
            row.is_prose |= self.cells.len() - row.first_cell >= MAX_CELLS;
            if !row.is_prose {
                self.cells.push(Cell { column, end });
            }
        }
    }

    #[inline]
    pub fn end_row(&mut self, lines: &mut Lines) {
        let Some(table) = self.open.last_mut() else { return };
        let Some(row) = table.row.take() else { return };
        table.covered = table.covered.map(|rows| rows.saturating_sub(1));
        let cells = &self.cells[row.first_cell..];
        let has_table_or_heading = self.tables_and_headings > row.tables_and_headings;
        let is_grid = table.is_marked_data && !table.is_marked_layout || table.width == row.columns;
        let is_data = match cells {
            _ if row.is_prose || row.columns < 2 || !lines.has_all_margins() => false,
            [.., last] if last.end != lines.out.len() => false,
            _ if row.has_list && lines.out.len() - row.start > MAX_WRAPPED_CELL => false,
            _ if has_table_or_heading && lines.out.len() - row.start > MAX_NESTING_ROW => false,
            [_, _, ..] if row.has_wrapped_cell => is_grid && !has_table_or_heading,
            [_, _, ..] => true,
            [_] => is_grid && !row.has_wrapped_cell && !has_table_or_heading,
            [] => false,
        };
        if is_data {
            let is_indented = is_grid || !table.is_marked_layout;
            set_on_one_line(&mut self.line, lines, &row, cells, is_indented);
            table.width = row.columns;
        }

        self.cells.truncate(row.first_cell);
        // A prose row in a nested table makes the enclosing row prose too.
        if row.is_prose
            && let [.., Table { row: Some(outer), .. }, _] = &mut self.open[..]
        {
            outer.is_prose = true;
        }
    }
}

/// Replaces the text of a row. Empty cells at its start count only if it `is_indented`.
fn set_on_one_line(
    line: &mut String,
    lines: &mut Lines,
    row: &Row,
    cells: &[Cell],
    is_indented: bool,
) {
    line.clear();
    let (mut start, mut column) = (row.start, if is_indented { 0 } else { cells[0].column });
    for cell in cells {
        line.extend(std::iter::repeat_n('\t', cell.column - column));
        let mut separator = "";
        for text in lines.out[start..cell.end].split('\n') {
            let text = text.get(lines.margin_width()..).unwrap_or_default().trim_matches(' ');
            if !text.is_empty() {
                line.extend([separator, text]);
                separator = " ";
            }
        }
        (start, column) = (cell.end, cell.column);
    }
    lines.out.truncate(row.start);
    lines.position = row.position;
    lines.word(line);
    lines.cell_boundary();
}
