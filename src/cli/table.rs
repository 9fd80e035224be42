//! Aligned columns of text.

use std::io::{self, Write};

/// Writes nothing if there are no rows, and no heading if there are no `columns`.
pub fn write(out: &mut dyn Write, columns: &[&str], rows: &[Vec<String>]) -> io::Result<()> {
    let heading: Vec<String> = columns.iter().map(|&column| column.into()).collect();
    let lines = || Some(&heading).filter(|_| !columns.is_empty() && !rows.is_empty()).into_iter().chain(rows);
    let width = |column: usize| lines().filter_map(|line| line.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    for line in lines() {
        let padded =
            line.iter().zip(&widths).map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.chars().count()));
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}
