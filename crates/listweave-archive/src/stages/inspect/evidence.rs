//! What stripes are decoded from.

use crate::error::Result;
use crate::format::{Layout, Part, Table};
use crate::inputs::{Inputs, read_table};
use crate::storage::Source;

/// The sources that are worth decoding from, and the checksums to judge their blocks by.
pub(crate) struct Evidence<'a> {
    pub layout: &'a Layout,
    pub table: Table,
    pub files: Vec<&'a Source>,
    pub parities: Vec<&'a Source>,
}

impl<'a> Evidence<'a> {
    /// All sources, for a caller who cannot afford to inspect them.
    pub fn uninspected(inputs: &'a Inputs) -> Result<Self> {
        Ok(Self {
            layout: &inputs.layout,
            table: read_table(inputs)?.0,
            files: inputs.files.iter().collect(),
            parities: inputs.parities.iter().collect(),
        })
    }

    pub fn copies(&self) -> usize {
        self.files.len().max(self.parities.len())
    }

    pub fn sources_of(&self, part: Part) -> &[&Source] {
        match part {
            Part::Data => &self.files,
            Part::Parity => &self.parities,
        }
    }
}
