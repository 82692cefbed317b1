//! Decoding stripes from verified cells alone, which is all that bursts and lost sectors need.
//!
//! The chunks stay as they lie in the files. Only the lines that the code asks for are gathered, at
//! full width, and only lost cells are put back. `WordDecoder` is the plain twin, and takes over
//! when too few cells are verified.

use std::ops::Range;

use listweave::{Code, Effort, Estimate, Reading, Status, Tensor};
use listweave_algebra::prefetch;

use super::window::Window;
use crate::error::Result;
use crate::format::{LEAF, Part, Slot};
use crate::stages::inspect::Evidence;
use crate::stages::stripes::{AHEAD, each_cell};

/// Some stripes in memory: a window for each round of the file, then for each round of the parity.
#[derive(Default)]
pub(super) struct Chunks {
    windows: Vec<Window>,
    other_copy: Window,
    /// For each window, the bytes that were written as soon as they were read.
    sent: Vec<Range<usize>>,
}

/// Where the cell of some position lies.
#[derive(Clone, Copy, Default)]
struct Place {
    window: u32,
    /// Its number within its stripe's chunk.
    cell: u32,
    slot: Slot,
}

pub(super) struct ErasureDecoder<'a> {
    evidence: &'a Evidence<'a>,
    code: &'a Tensor,
    /// The parts to decode.
    wanted: &'a [Part],
    places: Vec<Place>,
    /// For each window, the cells in a stripe's chunk.
    chunk_cells: Vec<usize>,
}

impl<'a> ErasureDecoder<'a> {
    /// `None` unless the cells are the symbols of a tensor code.
    pub fn new(evidence: &'a Evidence<'a>, wanted: &'a [Part]) -> Option<Self> {
        let (layout, code) = (evidence.layout, evidence.layout.scheme.tensor()?);
        let (mut places, mut chunk_cells) =
            (vec![Place::default(); layout.scheme.cells], Vec::new());
        let rounds = Part::BOTH.into_iter().flat_map(|part| layout.region(part).rounds(0..1));
        for (window, (_, slots)) in (0..).zip(rounds) {
            for (cell, &slot) in (0..).zip(slots) {
                places[slot.position()] = Place { window, cell, slot };
            }
            chunk_cells.push(slots.len());
        }
        Some(Self { evidence, code, wanted, places, chunk_cells })
    }

    /// Gives `write` the wanted parts, in runs with their offsets, and returns whether it could. If not,
    /// it gave only whole [leaves](LEAF) of the file, which may be written again.
    pub fn decode(
        &self,
        stripes: Range<u64>,
        chunks: &mut Chunks,
        write: impl Fn(Part, u64, &[u8]) -> Result<()>,
    ) -> Result<bool> {
        let Some(lost) = self.load(&stripes, chunks, &write)? else { return Ok(false) };
        for (stripe, lost) in lost.iter().enumerate().filter(|(_, lost)| !lost.is_empty()) {
            if !self.fill(stripe, lost, &mut chunks.windows)? {
                return Ok(false);
            }
        }
        let (layout, mut windows) = (self.evidence.layout, chunks.windows.iter().zip(&chunks.sent));
        for &part in self.wanted {
            let end = layout.geometry.length(part);
            for ((bytes, _), (window, sent)) in
                layout.region(part).rounds(stripes.clone()).zip(&mut windows)
            {
                let length = bytes.end.min(end).saturating_sub(bytes.start) as usize;
                for rest in
                    [0..sent.start, sent.end..length].into_iter().filter(|rest| !rest.is_empty())
                {
                    write(part, bytes.start + rest.start as u64, &window.bytes()[rest])?;
                }
            }
        }
        Ok(true)
    }

    /// The positions of each stripe that no copy verifies. Gives up once they outnumber the checks.
    /// What needs no repair is written at once: hashing costs less while it is in cache.
    fn load(
        &self,
        stripes: &Range<u64>,
        chunks: &mut Chunks,
        write: impl Fn(Part, u64, &[u8]) -> Result<()>,
    ) -> Result<Option<Vec<Vec<usize>>>> {
        let (evidence, layout, parameters) =
            (self.evidence, self.evidence.layout, self.code.parameters());
        let mut lost = vec![Vec::new(); (stripes.end - stripes.start) as usize];
        chunks.windows.resize_with(self.chunk_cells.len(), Window::default);
        chunks.sent = vec![0..0; self.chunk_cells.len()];
        let mut windows = chunks.windows.iter_mut().zip(&mut chunks.sent);
        for part in Part::BOTH {
            if !self.wanted.contains(&part) && lost.iter().all(Vec::is_empty) {
                break;
            }
            for ((bytes, slots), (window, sent)) in
                layout.region(part).rounds(stripes.clone()).zip(&mut windows)
            {
                let mut sources = evidence.sources_of(part).iter().copied();
                window.read(evidence, part, sources.next(), &bytes, false);
                while let Some(source) = sources.next().filter(|_| !window.is_verified()) {
                    chunks.other_copy.read(evidence, part, Some(source), &bytes, false);
                    window.adopt(&chunks.other_copy);
                }
                if window.is_verified() {
                    let first = bytes.start.next_multiple_of(LEAF);
                    let last = bytes.end.min(layout.geometry.data_bytes) / LEAF * LEAF;
                    if part == Part::Data && first < last {
                        *sent = (first - bytes.start) as usize..(last - bytes.start) as usize;
                        write(part, first, &window.bytes()[sent.clone()])?;
                    }
                    continue;
                }
                each_cell(layout, &bytes, slots, |cell, stripe, slot, _| {
                    if window.status(&cell) != Status::Verified {
                        lost[stripe].push(slot.position());
                    }
                });
                if lost
                    .iter()
                    .any(|lost| lost.len() + parameters.message_length() > parameters.length())
                {
                    return Ok(None);
                }
            }
        }
        Ok(Some(lost))
    }

    /// Fills in the `lost` cells of one stripe of the batch, and returns whether it could.
    fn fill(&self, stripe: usize, lost: &[usize], windows: &mut [Window]) -> Result<bool> {
        let Some(schedule) = self.code.erasure_schedule(lost)? else { return Ok(false) };
        let (alphabet, width) =
            (self.code.parameters().alphabet(), self.evidence.layout.scheme.width);
        let mut status = vec![Status::Verified; self.places.len()];
        lost.iter().for_each(|&position| status[position] = Status::Missing);
        let locate = |position: usize| {
            let Place { window, cell, slot } = self.places[position];
            let start = (stripe * self.chunk_cells[window as usize] + cell as usize) * width;
            (window as usize, start..start + width, slot)
        };
        let mut line = Vec::new();
        for (axis, position) in schedule {
            let positions = self.code.line(axis, position)?;
            line.resize(positions.len() * width, 0);
            let cell = |&position: &usize| {
                let (window, cell, slot) = locate(position);
                (&windows[window].bytes()[cell], slot)
            };
            let cells: Vec<_> = positions.iter().map(cell).collect();
            cells.iter().take(AHEAD).for_each(|(cell, _)| prefetch(cell));
            for (index, symbol) in line.chunks_exact_mut(width).enumerate() {
                cells.get(index + AHEAD).inspect(|(soon, _)| prefetch(soon));
                let (cell, slot) = cells[index];
                slot.to_symbol(cell, symbol);
            }
            let reading =
                Reading::new(line, positions.iter().map(|&position| status[position]).collect());
            let mut estimate = Estimate::new(alphabet, vec![reading])?;
            if !self.code.axes()[axis].mend(&mut estimate, Effort::Quick)?.is_empty() {
                return Ok(false);
            }
            line = estimate.into_word();
            for (&position, symbol) in positions.iter().zip(line.chunks_exact(width)) {
                if std::mem::replace(&mut status[position], Status::Verified) == Status::Missing {
                    let (window, cell, slot) = locate(position);
                    slot.to_cell(symbol, &mut windows[window].bytes_mut()[cell]);
                }
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use listweave::Random;

    use super::super::fixture;
    use super::super::words::{WordDecoder, complete};
    use super::*;
    use crate::stages::inspect::Inspection;
    use crate::stages::stripes::store;

    #[test]
    fn verified_cells_give_what_the_full_decoder_gives() {
        let specs = [
            "tensor(rs(q=256,n=64,k=52,lanes=77),t=2)",
            "tensor(rs(q=256,n=24,k=22,lanes=32),t=3)",
            "rs(q=65536,n=600,k=500,lanes=35)",
            // Its chunks are long enough to be written early.
            "tensor(rs(q=256,n=5,k=4,lanes=31300),t=2)",
        ];
        let random = &mut Random::new(1);
        for spec in specs {
            let original = random.bytes(500_001);
            // Each copy is past repair by itself, and they overlap in a burst that is not.
            let parity = fixture::parity_of(&original, spec);
            let bursts =
                [(&original, 0..260_000), (&original, 235_000..500_001), (&parity, 9000..12_000)];
            let [file, copy, parity] = bursts.map(|(bytes, burst)| {
                let mut bytes = bytes.clone();
                bytes[burst.clone()].copy_from_slice(&random.bytes(burst.len()));
                bytes
            });

            let inputs = fixture::inputs(vec![file, copy], parity);
            let (layout, mut evidence) =
                (&inputs.layout, Inspection::of(&inputs).unwrap().evidence);
            let (stripes, chunks) = (0..layout.geometry.stripes, &mut Chunks::default());
            let written = RefCell::new(Vec::new());
            let write = |part, start, bytes: &[u8]| {
                written.borrow_mut().push((part, start, bytes.to_vec()));
                Ok(())
            };
            let streams = || {
                let mut runs: Vec<(Part, u64, Vec<u8>)> = written.take();
                runs.sort_by_key(|run| run.1);
                Part::BOTH.map(|part| {
                    runs.iter().filter(|run| run.0 == part).fold(
                        Vec::<u8>::new(),
                        |mut stream, run| {
                            assert_eq!(run.1, stream.len() as u64);
                            stream.extend(&run.2);
                            stream
                        },
                    )
                })
            };
            let mut fill = |evidence: &Evidence<'_>| {
                ErasureDecoder::new(evidence, &Part::BOTH)
                    .unwrap()
                    .decode(stripes.clone(), chunks, write)
                    .unwrap()
            };
            assert!(fill(&evidence), "{spec}");
            let (tuned, mut words) =
                (streams(), WordDecoder { evidence: &evidence }.words(stripes.clone()).unwrap());
            // The last cell ends in padding, which a decoder may get wrong unnoticed.
            let (region, width) = (layout.region(Part::Data), layout.scheme.width);
            let (stripe, slot) = region.locate(original.len() as u64);
            let slot = region.slots[slot];
            words[stripe as usize]
                [slot.position() * width + (slot.rotation() + width - 1) % width] ^= 1;
            complete(layout, &stripes, &mut words).unwrap();
            for part in Part::BOTH {
                store(layout, part, stripes.clone(), &words, |start, bytes| {
                    write(part, start, bytes)
                })
                .unwrap();
            }
            assert!(tuned == streams() && tuned[0] == original, "{spec}");

            evidence.files.pop();
            assert!(!fill(&evidence), "{spec}");
            for (part, start, bytes) in written.take() {
                assert!(part == Part::Data && original[start as usize..].starts_with(&bytes));
                assert_eq!((start % LEAF, bytes.len() as u64 % LEAF), (0, 0));
            }
        }
    }
}
