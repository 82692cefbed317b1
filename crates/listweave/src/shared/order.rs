//! Sorting outside the hot loops.

use std::cmp::Ordering;

/// A stable sort like the slice's own, which is compiled anew for each closure and each field. All
/// uses of this one share a sort of indices.
pub(crate) fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let partners = swaps(items.len(), &|a, b| key(&items[a]).cmp(&key(&items[b])));
    for (place, &partner) in partners.iter().enumerate() {
        items.swap(place, partner);
    }
}

/// For each place in turn, where its item is by then.
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<_> = (0..count).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    for place in 0..count {
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use crate::random::Random;

    #[test]
    fn equals_the_stable_sort() {
        let random = &mut Random::new(1);
        for count in 0..100 {
            let mut items: Vec<_> = (0..count).map(|i| (random.index(9), i)).collect();
            let mut expected = items.clone();
            expected.sort_unstable();
            super::sort_by_key(&mut items, |item| item.0);
            assert_eq!(items, expected);
        }
    }
}
