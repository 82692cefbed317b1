//! The order in which lines fill in erasures.

use std::collections::BinaryHeap;

use super::Tensor;
use crate::error::{Result, expect_index};

impl Tensor {
    /// Lines that fill in all the `lost` positions, one after another: each is an axis and a position
    /// on the [line](Self::line). When its turn comes, a line has fewer erasures than its code's
    /// distance. `None` if no such order exists.
    ///
    /// The order serves every lane, and the word need not be in memory. The fullest line that can be
    /// decoded goes first, so that few lines are read.
    ///
    /// ```
    /// let code: listweave::AnyCode = "tensor(rs(q=256,n=4,k=3),t=2)".parse()?;
    /// let code = code.tensor()?;
    /// assert_eq!(code.erasure_schedule(&[0, 1, 4])?.map(|lines| lines.len()), Some(3));
    /// assert_eq!(code.erasure_schedule(&[0, 1, 4, 5])?, None);
    /// # Ok::<(), listweave::Error>(())
    /// ```
    pub fn erasure_schedule(&self, lost: &[usize]) -> Result<Option<Vec<(usize, usize)>>> {
        let (grid, axes) = (&self.grid, 0..self.axes.len());
        let distances: Vec<_> = self.axes.iter().map(|code| code.parameters().distance()).collect();
        let mut is_lost = vec![false; self.parameters.length()];
        let mut counts: Vec<_> = axes.clone().map(|axis| vec![0; grid.line_count(axis)]).collect();
        for &position in lost {
            expect_index(position, is_lost.len())?;
            if !std::mem::replace(&mut is_lost[position], true) {
                axes.clone().for_each(|axis| counts[axis][grid.line_through(axis, position)] += 1);
            }
        }
        // Each decodable line is queued once, with a count that may since have fallen.
        let mut queue = BinaryHeap::new();
        for axis in axes.clone() {
            let lines = counts[axis].iter().enumerate().map(|(line, &count)| (count, axis, line));
            queue.extend(lines.filter(|(count, ..)| (1..distances[axis]).contains(count)));
        }
        let mut schedule = Vec::new();
        while let Some((queued, axis, line)) = queue.pop() {
            let count = counts[axis][line];
            if count < queued {
                queue.extend((count > 0).then_some((count, axis, line)));
                continue;
            }
            let positions = grid.line(axis, line);
            schedule.push((axis, positions[0]));
            for position in positions {
                if !std::mem::take(&mut is_lost[position]) {
                    continue;
                }
                for axis in axes.clone() {
                    let line = grid.line_through(axis, position);
                    counts[axis][line] -= 1;
                    let count = counts[axis][line];
                    if count > 0 && count + 1 == distances[axis] {
                        queue.push((count, axis, line));
                    }
                }
            }
        }
        Ok(counts[0].iter().all(|&count| count == 0).then_some(schedule))
    }
}

#[cfg(test)]
mod tests {
    use crate::combinators::any_code::AnyCode;
    use crate::random::Random;

    #[test]
    fn a_schedule_exists_when_sweeping_the_lines_clears_all_erasures() {
        let spec = "tensor(rs(q=256,n=5,k=4),rs(q=256,n=6,k=4),rs(q=256,n=3,k=3))";
        let (code, random) = (spec.parse::<AnyCode>().unwrap(), &mut Random::new(1));
        let (code, mut solved) = (code.tensor().unwrap(), 0);
        let fill = |left: &mut Vec<usize>, (axis, position): (usize, usize)| {
            let line = code.line(axis, position).unwrap();
            let count = left.iter().filter(|position| line.contains(position)).count();
            let fills = (1..=[1, 2, 0][axis]).contains(&count);
            left.retain(|position| !fills || !line.contains(position));
            fills
        };
        for count in 0..200 {
            let mut lost = random.distinct(count / 4, 90);
            let mut left = lost.clone();
            while (0..3 * 90).any(|line| fill(&mut left, (line / 90, line % 90))) {}
            let schedule = code.erasure_schedule(&lost.repeat(2)).unwrap();
            assert_eq!(schedule.is_some(), left.is_empty());
            if let Some(schedule) = schedule {
                assert!(schedule.into_iter().all(|line| fill(&mut lost, line)) && lost.is_empty());
                solved += 1;
            }
        }
        assert!((50..150).contains(&solved));
        assert!(code.erasure_schedule(&[90]).is_err());
    }
}
