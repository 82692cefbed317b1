//! Algorithm 1 as Algorithm 2 calls it: on runs of neighbouring message symbols.
//!
//! A query decodes a whole line along the first axis. With the axes reversed that line is a row,
//! which is contiguous in memory and in files, and a run costs no more than one symbol.

use std::ops::Range;

use super::TensorDecoders;
use crate::combinators::scrambled::{Direction, Scrambler};
use crate::combinators::tensor::Tensor;
use crate::definitions::{LocalDecoders, LocalOptions, Oracle};
use crate::error::Result;

/// Algorithm 2 makes hundreds of queries and corrects a few wrong answers, so two rows' advice will do.
const LEAD: usize = 2;

/// A tensor code, ready to be decoded by rows.
#[derive(Debug, Clone)]
pub(crate) struct Rows {
    pub code: Tensor,
    /// What was done to its codewords.
    pub scrambler: Scrambler,
    reversed: Tensor,
}

impl Rows {
    pub fn new(code: Tensor, scrambler: Scrambler) -> Result<Self> {
        let reversed = Tensor::new(code.axes.iter().rev().cloned().collect())?;
        Ok(Self { code, scrambler, reversed })
    }

    pub fn preprocess<'a>(
        &'a self,
        oracle: &'a dyn Oracle,
        options: &LocalOptions,
    ) -> Result<RowDecoders<'a>> {
        self.code.parameters.check_input(oracle.alphabet(), oracle.length())?;
        let read = Box::new(|positions: &[usize]| {
            let original = positions.iter().map(|&position| self.reversed.grid.reverse(position));
            let original: Vec<_> = original.collect();
            Ok(self.scrambler.lists(|i| original[i], self.code.parameters.read(oracle, &original)?))
        });
        let decoders = self.reversed.local_decoders(read, options, LEAD)?;
        Ok(RowDecoders { rows: self, decoders })
    }
}

pub(crate) struct RowDecoders<'a> {
    rows: &'a Rows,
    decoders: TensorDecoders<'a>,
}

impl RowDecoders<'_> {
    pub fn count(&self) -> usize {
        self.decoders.count()
    }

    pub fn met_low_rank(&self) -> bool {
        self.decoders.met_low_rank()
    }

    /// One decoder's message symbols at `indices`, if it knows them all.
    pub fn run(&mut self, decoder: usize, mut indices: Range<usize>) -> Result<Option<Vec<u8>>> {
        let Rows { code, scrambler, .. } = self.rows;
        let (row, alphabet) = (&code.axes[code.axes.len() - 1], code.parameters.alphabet());
        let (k, width) = (row.parameters().message_length(), alphabet.symbol_bytes());
        let mut symbols = Vec::with_capacity(indices.len() * width);
        while !indices.is_empty() {
            let (position, first) = (code.message_position(indices.start)?, indices.start % k);
            let (list, choices) = self.decoders.column(code.grid.reverse(position))?;
            let (start, count) = (symbols.len(), indices.len().min(k - first));
            let place = |i: usize| row.message_position(first + i);
            for place in (0..count).map(place) {
                let symbol = self.decoders.lines.agreed(&list, &choices[decoder], place);
                let Some(symbol) = symbol else { return Ok(None) };
                symbols.extend_from_slice(symbol);
            }
            let position = |i: usize| position - place(0) + place(i);
            scrambler.symbols(Direction::Scramble, alphabet, &position, &mut symbols[start..]);
            indices.start += count;
        }
        Ok(Some(symbols))
    }
}
