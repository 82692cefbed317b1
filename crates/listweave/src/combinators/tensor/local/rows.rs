//! Algorithm 1 as Algorithm 2 calls it: on runs of neighbouring message symbols.
//!
//! A query decodes a whole line along the first axis. With the axes reversed that line is a row,
//! which is contiguous in memory and in files, and a run costs no more than one symbol.

use std::ops::Range;

use super::TensorDecoders;
use crate::combinators::tensor::Tensor;
use crate::definitions::{LocalDecoders, LocalOptions, Oracle};
use crate::error::Result;

/// Algorithm 2 makes hundreds of queries and corrects a few wrong answers, so two rows' advice will do.
const LEAD: usize = 2;

/// A tensor code, ready to be decoded by rows.
#[derive(Debug, Clone)]
pub(crate) struct Rows {
    pub code: Tensor,
    reversed: Tensor,
}

impl Rows {
    pub fn new(code: Tensor) -> Result<Self> {
        Ok(Self { reversed: Tensor::new(code.axes.iter().rev().cloned().collect())?, code })
    }

    pub fn preprocess<'a>(
        &'a self,
        oracle: &'a dyn Oracle,
        options: &LocalOptions,
    ) -> Result<RowDecoders<'a>> {
        self.code.parameters.check_input(oracle.alphabet(), oracle.length())?;
        let read = Box::new(|positions: &[usize]| {
            let original = positions.iter().map(|&position| self.reversed.grid.reverse(position));
            oracle.read(&original.collect::<Vec<_>>())
        });
        let decoders = self.reversed.local_decoders(read, options, LEAD)?;
        Ok(RowDecoders { code: &self.code, decoders })
    }
}

pub(crate) struct RowDecoders<'a> {
    code: &'a Tensor,
    decoders: TensorDecoders<'a>,
}

impl RowDecoders<'_> {
    pub fn count(&self) -> usize {
        self.decoders.count()
    }

    /// One decoder's message symbols at `indices`, if it knows them all.
    pub fn run(&mut self, decoder: usize, mut indices: Range<usize>) -> Result<Option<Vec<u8>>> {
        let row = &self.code.axes[self.code.axes.len() - 1];
        let (k, width) =
            (row.parameters().message_length(), row.parameters().alphabet().symbol_bytes());
        let mut symbols = Vec::with_capacity(indices.len() * width);
        while !indices.is_empty() {
            let position = self.code.grid.reverse(self.code.message_position(indices.start)?);
            let (list, choices) = self.decoders.column(position)?;
            let Some(entry) = choices[decoder] else { return Ok(None) };
            let in_row = indices.start % k..k.min(indices.start % k + indices.len());
            indices.start += in_row.len();
            for place in in_row.map(|index| row.message_position(index)) {
                symbols.extend_from_slice(&list.list()[entry].codeword()[place * width..][..width]);
            }
        }
        Ok(Some(symbols))
    }
}
