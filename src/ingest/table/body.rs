//! Every row of a table, for the questions that its first rows leave open.

use std::ops::ControlFlow;

use super::cells::{is_blank, is_comment, split};
use super::grid::Grid;
use crate::ingest::ReadError;
use crate::ingest::blocks::Text;
use crate::ingest::encoding::{after_padding, lines, without_bom};

pub(super) struct Body<'a> {
    pub grid: &'a Grid<'a>,
    pub first_block: &'a [u8],
    /// The whole text, if it goes on past the first block.
    pub text: Option<&'a Text>,
}

impl Body<'_> {
    /// Shows each line below the header to `visit`, as its number and one cell a column, until it
    /// has seen enough. Later headers and damaged rows are among them.
    pub fn scan(
        &self,
        mut visit: impl FnMut(u64, &[&[u8]]) -> ControlFlow<()>,
    ) -> Result<(), ReadError> {
        let mut number = 0;
        let mut scan_block = |block: &[u8]| {
            let mut cells = Vec::new();
            for line in lines(block).map(|line| after_padding(without_bom(line))) {
                number += 1;
                if number > self.grid.preamble.len() as u64 && !is_blank(line) && !is_comment(line)
                {
                    split(line, self.grid.separator, &mut cells);
                    cells.resize(self.grid.width, &[]);
                    visit(number, &cells)?;
                }
            }
            ControlFlow::Continue(())
        };
        if scan_block(self.first_block).is_continue()
            && let Some(text) = self.text
        {
            let mut blocks = text.blocks()?;
            blocks.next()?;
            while blocks.next()?.is_some_and(|block| scan_block(&block).is_continue()) {}
        }
        Ok(())
    }
}
