//! A text table: finding its header and its rows among titles, comments and blanks.

use std::ops::Range;

use super::dialect::{self, SEPARATORS, Separator, comment, is_blank};
use super::heading::{Heading, Role, bare_unit, name_coordinates, unit_in_remark};
use super::number::{self, DecimalMark, is_number};
use super::sheet::Cells;
use crate::error::{Fault, Parsed, Place, excerpt};
use crate::{LengthUnit, ReadOptions, Warning, limits};

/// The dialect and the header are sought in this many lines that are neither blank nor comments.
const SAMPLE: usize = 200;

struct Row<'a> {
    text: &'a str,
    line: u32,
    /// How many blank, comment or title lines stand just above it.
    blanks: u32,
    /// Its place in the table's `spans`.
    cells: Range<u32>,
}

pub(super) struct Table<'a> {
    pub header: Option<Vec<Heading>>,
    /// A unit that a title or a comment states.
    pub remarked_unit: Option<LengthUnit>,
    separator: Separator,
    mark: DecimalMark,
    width: usize,
    rows: Vec<Row<'a>>,
    /// Where each cell lies in its row's text.
    spans: Vec<Range<u16>>,
}

type Line<'a> = (usize, &'a str);

impl<'a> Table<'a> {
    pub fn parse(text: &'a str, options: &ReadOptions, notes: &mut Vec<Warning>) -> Parsed<Self> {
        let lines = || dialect::lines(text);
        // Counting is much faster than parsing, so a file past the limits is refused first.
        let mut count = 0;
        for (line, text) in lines() {
            limits::check(text.len(), limits::LINE_BYTES, "bytes in a line")
                .map_err(|fault| fault.on_line(line))?;
            count += usize::from(!is_blank(text));
            limits::check(count.saturating_sub(SAMPLE), limits::POINTS, "points")?;
        }
        let is_content = |(_, text): &Line| !is_blank(text) && comment(text).is_none();
        let sample: Vec<Line> = lines().filter(is_content).take(SAMPLE).collect();
        let texts: Vec<&str> = sample.iter().map(|line| line.1).collect();
        let separator = Separator::find(&texts).ok_or_else(|| no_rows(&sample))?;
        let mut table = Self {
            header: None,
            remarked_unit: None,
            separator,
            mark: options.decimal.unwrap_or(DecimalMark::Point),
            width: 0,
            rows: Vec::with_capacity(count),
            spans: Vec::new(),
        };

        let data: Vec<Line> =
            sample.iter().copied().filter(|line| separator.count_numbers(line.1) >= 3).collect();
        // A title may hold numbers too, so a header is sought a little past the first such line.
        let horizon = data[(data.len() - 1).min(2)].0;
        let top: Vec<Line> =
            lines().take_while(|line| line.0 <= horizon).filter(|line| !is_blank(line.1)).collect();
        let top = &top[top.len().saturating_sub(SAMPLE)..];
        let start = table.read_top(top, &data, options, notes)?;
        let header = top.iter().find(|line| line.0 == start).map(|line| line.1.trim());
        table.read_rows(lines().skip_while(|line| line.0 <= start), header, notes)?;
        table.fit_header(options)?;
        Ok(table)
    }

    /// Reads what stands above the rows, and returns the last line that it takes up.
    fn read_top(
        &mut self,
        top: &[Line],
        data: &[Line],
        options: &ReadOptions,
        notes: &mut Vec<Warning>,
    ) -> Parsed<usize> {
        let separator = self.separator;
        let (first_line, first_row) = data[0];
        let width = separator.width(data[data.len() / 2].1);
        let headers = top.iter().filter_map(|&(line, text)| Some((line, header(text, separator)?)));
        // A comment may name x, y and z in passing, so it is a header only if it fits the rows.
        let is_comment = |line| top.iter().any(|it| it.0 == line && comment(it.1).is_some());
        let found = headers
            .filter(|(line, header)| !is_comment(*line) || header.len() == width)
            .min_by_key(|(line, header)| (header.len() != width, line.abs_diff(first_line)));
        let mut end = found.as_ref().map_or(first_line - 1, |found| found.0);
        let remarks = top.iter().filter(|line| line.0 < first_line.max(end));
        self.remarked_unit = remarks.rev().find_map(|line| unit_in_remark(line.1));

        if let Some((_, mut header)) = found {
            if let Some(&(line, text)) = top.iter().find(|line| line.0 > end)
                && add_units(&mut header, separator.cells(comment(text).unwrap_or(text)).collect())
            {
                end = line;
            }
            self.header = Some(header);
            return Ok(end);
        }
        if is_numbering(separator, first_row, data) {
            let note = format!("line {first_line} is taken for the columns' numbers, not a point");
            notes.push(Warning::Assumed(note));
            return Ok(first_line);
        }
        let above = top.iter().rev().filter(|it| it.0 < first_line && comment(it.1).is_none());
        for &(line, text) in above {
            let cells: Vec<&str> = separator.cells(text).filter(|cell| !cell.is_empty()).collect();
            let numbers = separator.count_numbers(text);
            if numbers >= 2 && cells.len() <= width && is_number(cells[0]) | (cells.len() == width)
            {
                // A damaged row and no title: reading it as a row names the fault.
                end = line - 1;
            } else if numbers == 0 && cells.len() == width && options.columns.is_none() {
                self.check_strange_header(&cells, notes).map_err(|fault| fault.on_line(line))?;
            }
        }
        Ok(end)
    }

    /// A row of words as wide as the table that does not name x, y and z.
    fn check_strange_header(&mut self, cells: &[&str], notes: &mut Vec<Warning>) -> Parsed<()> {
        let headings: Vec<Heading> = cells.iter().map(|cell| Heading::parse(cell)).collect();
        let is_telling = |heading: &&Heading| {
            let name = heading.text.split(['(', '[', ' ', '_']).next().unwrap_or_default();
            matches!(heading.role, Role::Coordinate(_) | Role::Component(_))
                || ["r", "rho", "phi", "theta"].contains(&name.to_lowercase().as_str())
        };
        // Any three words of a title are as wide as a table that spaces divide.
        let in_words = self.separator == Separator::Spaces;
        let names = excerpt(&cells.join(", "));
        if headings.iter().filter(is_telling).count() > usize::from(in_words) {
            let cause = format!("the header ({names}) does not name x, y and z");
            return Err(Fault::ambiguous(cause, "columns", "x,y,z"));
        }
        let unit = |heading: &Heading| {
            heading.unit.as_deref().or(bare_unit(&heading.text))?.parse::<LengthUnit>().ok()
        };
        let units: Vec<LengthUnit> = headings.iter().filter_map(unit).collect();
        if units.len() == 3 && units.iter().all(|unit| *unit == units[0]) {
            self.remarked_unit = Some(units[0]);
        } else if !in_words {
            let note = format!("the header ({names}) does not name x, y and z, and is ignored");
            notes.push(Warning::Assumed(note));
        }
        Ok(())
    }

    fn read_rows(
        &mut self,
        lines: impl Iterator<Item = Line<'a>>,
        header: Option<&str>,
        notes: &mut Vec<Warning>,
    ) -> Parsed<()> {
        let separator = self.separator;
        let (mut blanks, mut skipped) = (0, None);
        for (line, text) in lines {
            if is_blank(text) || comment(text).is_some() || Some(text.trim()) == header {
                blanks += 1;
            } else if is_title(separator, text) {
                blanks += 1;
                skipped.get_or_insert((line, text, 0)).2 += 1;
            } else {
                self.push_row(line, text, std::mem::take(&mut blanks))
                    .map_err(|it| it.on_line(line))?;
            }
        }
        if let Some((line, text, count)) = skipped {
            let more = if count > 1 { format!(", like {} more", count - 1) } else { String::new() };
            let note =
                format!("line {line} ({:?}) is no point and is skipped{more}", excerpt(text));
            notes.push(Warning::Assumed(note));
        }
        if self.rows.is_empty() {
            return Err(Fault::malformed("there are no rows of numbers under the header"));
        }
        limits::check(self.rows.len(), limits::POINTS, "points")
    }

    fn push_row(&mut self, line: usize, text: &'a str, blanks: u32) -> Parsed<()> {
        let (first, mut end) = (self.spans.len(), self.spans.len());
        for cell in self.separator.cells(text) {
            let start = cell.as_ptr().addr() - text.as_ptr().addr();
            self.spans.push(start as u16..(start + cell.len()) as u16);
            if !cell.is_empty() {
                end = self.spans.len();
            }
        }
        self.spans.truncate(end);
        limits::check(end - first, limits::COLUMNS, "columns")?;
        limits::check(end, limits::CELLS, "cells")?;
        self.width = self.width.max(end - first);
        self.rows.push(Row { text, line: line as u32, blanks, cells: first as u32..end as u32 });
        Ok(())
    }

    /// Refuses rows with more cells than they should have, since their columns may have shifted.
    fn fit_header(&mut self, options: &ReadOptions) -> Parsed<()> {
        let separator = self.separator;
        let usual = self.rows[self.rows.len() / 2].cells.len();
        let named = self.header.as_ref().filter(|_| options.columns.is_none()).map(Vec::len);
        let mut expected = named.unwrap_or(usual);
        if self.width <= expected {
            return Ok(());
        }
        // R writes its rows' names with no heading above them.
        let counted = (0..self.rows.len()).all(|row| self.cell(row, 0).parse() == Ok(row + 1));
        if let Some(header) = self.header.as_mut().filter(|it| counted && usual == it.len() + 1) {
            header.insert(0, Heading::with_role("", Role::Ignored));
            expected += 1;
        }
        let is_shifted = |row: &&Row| self.cells(row).skip(expected).any(is_number);
        let Some(row) = self.rows.iter().find(is_shifted) else {
            self.width = expected;
            return Ok(());
        };
        let width = row.cells.len();
        let others = if named.is_some() { "the header has" } else { "the others have" };
        let mut cause = format!("this row has {width} cells, but {others} {expected}");
        if separator == Separator::Character(',') {
            cause += " (if commas also mark its decimals, save it again with semicolons)";
        }
        let fault = match named.is_some() && usual == width {
            true => Fault::ambiguous(cause, "columns", "_,x,y,z"),
            false => Fault::malformed(cause),
        };
        Err(fault.on_line(row.line as usize))
    }

    /// Settles the decimal mark from the columns that will be read as numbers.
    pub fn find_mark(&mut self, is_read: impl Fn(usize) -> bool) -> Parsed<()> {
        let separator = self.separator;
        let telltale = if separator == Separator::Character(',') { '"' } else { ',' };
        if self.rows.iter().any(|row| row.text.contains(telltale)) {
            let cells = self.rows.iter().flat_map(|row| {
                let cells = self.cells(row).enumerate().filter(|cell| is_read(cell.0));
                cells.map(|(_, cell)| (row.line as usize, cell))
            });
            self.mark = number::find_mark(cells, separator == Separator::Character(';'))?;
        }
        Ok(())
    }

    fn cells(&self, row: &Row<'a>) -> impl Iterator<Item = &'a str> {
        (0..row.cells.len()).map(|column| row.cell(&self.spans, column))
    }

    fn cell(&self, row: usize, column: usize) -> &'a str {
        self.rows[row].cell(&self.spans, column)
    }
}

impl<'a> Row<'a> {
    fn cell(&self, spans: &[Range<u16>], column: usize) -> &'a str {
        let span = spans[self.cells.start as usize..self.cells.end as usize].get(column);
        span.map_or("", |span| &self.text[span.start.into()..span.end.into()])
    }
}

impl Cells for Table<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.width)
    }

    fn number(&self, row: usize, column: usize) -> Option<f64> {
        number::parse(self.cell(row, column), self.mark)
    }

    fn text(&self, row: usize, column: usize) -> std::borrow::Cow<'_, str> {
        let cell = self.cell(row, column);
        if cell.contains("\"\"") { cell.replace("\"\"", "\"").into() } else { cell.into() }
    }

    fn blanks_above(&self, row: usize) -> usize {
        self.rows[row].blanks as usize
    }

    fn place(&self, row: usize) -> Place {
        Place::Line(self.rows[row].line as usize)
    }
}

fn no_rows(sample: &[Line]) -> Fault {
    let starts_with_digit =
        |line: &&Line| line.1.trim_start_matches([' ', '-']).starts_with(char::is_numeric);
    match sample.iter().find(starts_with_digit).or(sample.last()) {
        None => Fault::malformed("the file holds no points"),
        Some(&(line, text)) => {
            let cause =
                format!("no row holds the three numbers x, y and z; this is {:?}", excerpt(text));
            Fault::malformed(cause).on_line(line)
        }
    }
}

/// The headings of a line that names x, y and z. `numpy.savetxt` puts them in a comment, with
/// whatever separator its caller typed.
fn header(line: &str, separator: Separator) -> Option<Vec<Heading>> {
    // A leading `#` that is followed by a separator heads a column of row numbers.
    let text = comment(line).unwrap_or(line);
    let others = SEPARATORS
        .into_iter()
        .rev()
        .filter(|_| separator.width(text) < 3 || separator == Separator::Spaces);
    let candidates =
        others.filter(|it| *it != Separator::Spaces).chain([separator, Separator::Spaces]);
    candidates.filter(|it| it.width(text) <= limits::COLUMNS).find_map(|separator| {
        let mut cells: Vec<String> = Vec::new();
        for cell in separator.cells(text).take(separator.width(text)) {
            let is_unit = separator == Separator::Spaces && cell.starts_with(['(', '[']);
            match cells.last_mut() {
                Some(name) if is_unit => *name += cell,
                _ => cells.push(cell.into()),
            }
        }
        let headings: Vec<Heading> = cells.iter().map(|cell| Heading::parse(cell)).collect();
        name_coordinates(&headings).then_some(headings)
    })
}

/// Takes the units from a row under the header, if that is what the row holds.
fn add_units(header: &mut [Heading], cells: Vec<&str>) -> bool {
    let is_unit = |(heading, cell): &(&Heading, &&str)| {
        matches!(heading.role, Role::Coordinate(_)) && (bare_unit(cell).is_some() || **cell == "-")
    };
    if header.iter().zip(&cells).filter(is_unit).count() < 3 {
        return false;
    }
    for (heading, cell) in header.iter_mut().zip(cells) {
        let unit = cell.trim_matches(['(', ')', '[', ']', ' ', '-']);
        if heading.unit.is_none() && !unit.is_empty() {
            heading.unit = Some(unit.into());
        }
    }
    true
}

/// Whether a first row is pandas' header for unnamed columns: `0,1,2` above fractions, or `,0,1,2`.
fn is_numbering(separator: Separator, row: &str, data: &[Line]) -> bool {
    let cells: Vec<&str> = separator.cells(row).collect();
    let indexed = cells[0].is_empty();
    let counts =
        cells[usize::from(indexed)..].iter().zip(0..).all(|(cell, i)| cell.parse() == Ok(i));
    let has_fractions =
        |line: &Line| separator.cells(line.1).filter(|cell| cell.contains(['.', ','])).count() >= 3;
    counts && data.len() > 1 && (indexed || data[1..].iter().all(has_fractions))
}

/// Whether a line among the rows is words, such as `Loop 2` or `End`, and not a damaged row.
fn is_title(separator: Separator, line: &str) -> bool {
    let mut cells = separator.cells(line).filter(|cell| !cell.is_empty());
    let starts_like_number =
        |cell: &str| cell.trim_start_matches(['-', '+', '.']).starts_with(char::is_numeric);
    let first = cells.next().unwrap_or_default();
    if starts_like_number(first) || is_number(first) || first.starts_with('#') {
        return false;
    }
    if ["total", "sum", "mean", "average"].iter().any(|word| first.eq_ignore_ascii_case(word)) {
        return true;
    }
    let (count, numbers) = cells
        .fold((1, 0), |(count, numbers), cell| (count + 1, numbers + usize::from(is_number(cell))));
    numbers < 2 && (count < 3 || separator == Separator::Spaces)
}
