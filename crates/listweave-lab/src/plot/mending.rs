//! A tensor word, after each sweep of the decoder over an axis.

use listweave::{Lists, RecoveryOptions};
use plotters::prelude::*;

use super::canvas::{COLOURS, Canvas, Drawn, INK};
use super::{Figure, Kind, labels};
use crate::error::{Result, invalid};
use crate::results::Tally;
use crate::trial::Task;

const MAX_PANELS: usize = 8;
const COLUMNS: usize = 4;
/// The most symbols shown along an axis.
const MAX_SIDE: usize = 176;
const PANEL: i32 = 176;
const PITCH: (i32, i32) = (194, 230);
const TOP: i32 = 114;

#[derive(Debug, Clone)]
pub(super) struct Mending {
    note: String,
    columns: usize,
    panels: Vec<Panel>,
}

#[derive(Debug, Clone)]
struct Panel {
    title: String,
    /// The positions of the whole word whose list lacks a symbol that was sent.
    wrong: usize,
    /// Which those are, in the rows that are shown.
    cells: Vec<bool>,
}

impl Figure {
    /// One trial of a tensor code, as [decoding each axis in turn](listweave::Tensor::refine) mends it.
    ///
    /// Up to eight of the sweeps are shown, each as a corner of the plane of the last two axes.
    pub fn mending(task: &Task, number: u64) -> Result<Self> {
        let Some((tensor, &[.., height, width])) =
            task.code.underlying_tensor().map(|tensor| (tensor, tensor.shape()))
        else {
            return invalid(format!(
                "{} is no tensor code of two or more axes; try tensor2",
                task.code.spec()
            ));
        };
        let (trial, axes) = (task.unscrambled(task.trial(number)?)?, tensor.shape().len());
        let (rows, columns) = (height.min(MAX_SIDE), width.min(MAX_SIDE));
        let panel = |title: String, lists: &Lists| {
            let size = lists.alphabet().symbol_bytes();
            let is_wrong = |position: usize| {
                let mut sent = trial.codewords.iter().map(|word| &word[position * size..][..size]);
                sent.any(|symbol| lists.candidates(position).all(|candidate| candidate != symbol))
            };
            let cells =
                (0..rows * columns).map(|i| is_wrong(i / columns * width + i % columns)).collect();
            Panel {
                title,
                wrong: (0..lists.len()).filter(|&position| is_wrong(position)).count(),
                cells,
            }
        };
        let mut panels = vec![panel("Received".into(), &trial.lists)];
        tensor.refine(
            &trial.lists,
            &RecoveryOptions::new().seed(trial.seed),
            &mut |axis, lists| {
                let lines = ["rows", "columns"]
                    .get(axes - 1 - axis)
                    .map_or(format!("axis {}", axis + 1), |&name| name.into());
                panels.push(panel(format!("Sweep {}: {lines}", panels.len()), lists));
            },
        )?;
        if panels.len() > MAX_PANELS {
            panels = (0..MAX_PANELS)
                .map(|i| panels[i * (panels.len() - 1) / (MAX_PANELS - 1)].clone())
                .collect();
        }
        let [code, lists, ..] = labels::traits(&Tally::new(task, 0), labels::name);
        let part = if rows * columns < trial.lists.len() {
            format!("; {rows} × {columns} shown")
        } else {
            String::new()
        };
        let note = labels::shorten(format!("{code}, {lists}, {}{part}", task.setting().channel));
        Ok(Self(Kind::Mending(Mending { note, columns, panels })))
    }
}

impl Mending {
    pub fn height(&self) -> u32 {
        (TOP - 36 + PITCH.1 * self.panels.len().div_ceil(COLUMNS) as i32) as u32
    }

    pub fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Drawn<B> {
        canvas.heading("Wrong symbols, as decoding mends a tensor word", &self.note)?;
        let rows = self.panels[0].cells.len() / self.columns;
        let cell = PANEL / rows.max(self.columns) as i32 * canvas.scale;
        for (index, panel) in self.panels.iter().enumerate() {
            let (left, top) =
                (20 + PITCH.0 * (index % COLUMNS) as i32, TOP + PITCH.1 * (index / COLUMNS) as i32);
            canvas.write(&panel.title, (left, top - 30), 16, INK)?;
            canvas.write(&format!("{} wrong", panel.wrong), (left, top - 12), 15, COLOURS[1])?;
            let corner = |row: usize, column: usize| {
                (left * canvas.scale + column as i32 * cell, top * canvas.scale + row as i32 * cell)
            };
            let background = RGBColor(0xea, 0xf1, 0xf7).filled();
            canvas
                .area
                .draw(&Rectangle::new([corner(0, 0), corner(rows, self.columns)], background))?;
            for (row, cells) in panel.cells.chunks(self.columns).enumerate() {
                let mut column = 0;
                for run in cells.chunk_by(|a, b| a == b) {
                    if run[0] {
                        let corners = [corner(row, column), corner(row + 1, column + run.len())];
                        canvas.area.draw(&Rectangle::new(corners, COLOURS[1].filled()))?;
                    }
                    column += run.len();
                }
            }
        }
        Ok(())
    }
}
